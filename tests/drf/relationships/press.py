"""A publisher's API for two tenants, and ways to vary it and to read its answers."""

from __future__ import annotations

from types import SimpleNamespace

from rest_framework.authentication import BaseAuthentication
from rest_framework.permissions import BasePermission

from apidto import UNSET, ApiResource, ToMany, ToOne, Unset, api_dto, field
from apidto import FilterOperators as Op
from apidto_drf import BaseApiViewSet, ModelApiViewSet, api_revision
from apidto_drf.testing import document
from tests.app.models.press import PressAuthor, PressBook, PressCover, PressReview, PressTag

AUTHOR, BOOK, TAG, REVIEW, COVER, REGION = map(
    ApiResource, ("author", "book", "tag", "review", "cover", "region")
)
EQUALS = {Op.EQUALS}
DAY = "2020-01-01"


@api_dto(REGION)
class Region:
    id: str
    name: str = field(filter_operators=EQUALS, sortable=True)


@api_dto(AUTHOR)
class Author:
    id: str
    name: str = field(filter_operators=EQUALS, sortable=True)
    books: ToMany[Book]


@api_dto(TAG)
class Tag:
    id: str = field(source="slug")
    name: str = field(filter_operators=EQUALS, sortable=True)
    books: ToMany[Book]


@api_dto(REVIEW)
class Review:
    id: str
    name: str = field(filter_operators=EQUALS, sortable=True)
    book: ToOne[Book]


@api_dto(COVER)
class Cover:
    id: str
    name: str
    book: ToOne[Book] | None


@api_dto(BOOK)
class Book:
    id: str
    name: str = field(filter_operators=EQUALS, sortable=True)
    author: ToOne[Author] | None
    tags: ToMany[Tag]
    editors: ToMany[Author]
    reviews: ToMany[Review]
    cover: ToOne[Cover] | None = field(additional=True)
    region: ToOne[Region] | None
    markets: ToMany[Region]


@api_dto(BOOK)
class BookInput:
    name: str | Unset = UNSET
    author: ToOne[Author] | Unset | None = UNSET
    tags: ToMany[Tag] | Unset = UNSET
    editors: ToMany[Author] | Unset = UNSET
    reviews: ToMany[Review] | Unset = UNSET
    cover: ToOne[Cover] | Unset | None = UNSET
    region: ToOne[Region] | Unset | None = UNSET
    markets: ToMany[Region] | Unset = UNSET


@api_dto(AUTHOR)
class AuthorInput:
    books: ToMany[Book] | Unset = UNSET


@api_dto(TAG)
class TagInput:
    books: ToMany[Book] | Unset = UNSET


@api_dto(REVIEW)
class ReviewInput:
    book: ToOne[Book] | Unset | None = UNSET


@api_dto(COVER)
class CoverInput:
    book: ToOne[Book] | Unset | None = UNSET


class ByTenant(BaseAuthentication):
    header = "HTTP_X_TENANT"

    def authenticate(self, request):
        tenant = request.META.get(self.header)
        user = SimpleNamespace(tenant=tenant, is_authenticated=True, is_active=True)
        return (user, None) if tenant else None

    def authenticate_header(self, request):
        return "Tenant"


class Nobody(BasePermission):
    def has_permission(self, request, view):
        return False


def model_viewset(kind, model, egress, ingress=None):
    class Rows(ModelApiViewSet):
        resource = kind
        queryset = model.objects.all()
        authentication_classes = (ByTenant,)

        def get_queryset(self):
            return model.objects.filter(tenant=getattr(self.request.user, "tenant", "north"))

        @api_revision(DAY, egress_dto_type=egress)
        def list(self, request, request_dto):
            return self.get_queryset()

        @api_revision(DAY, egress_dto_type=egress)
        def retrieve(self, request, request_dto):
            return self.get_object()

        if ingress:

            @api_revision(DAY, ingress_dto_type=ingress, egress_dto_type=egress)
            def create(self, request, request_dto):
                return self.save(request_dto, tenant=request.user.tenant)

            @api_revision(DAY, ingress_dto_type=ingress, egress_dto_type=egress)
            def partial_update(self, request, request_dto):
                return self.save(request_dto, self.get_object())

    Rows.__name__ = f"{model.__name__.removeprefix('Press')}s"
    return Rows


REGIONS = {}


class Regions(BaseApiViewSet):
    resource = REGION
    authentication_classes = (ByTenant,)

    def load(self, ids):
        tenant = getattr(self.request.user, "tenant", "north")
        return [each for each in REGIONS.values() if each.id in ids and each.tenant == tenant]

    @api_revision(DAY, egress_dto_type=Region)
    def list(self, request, request_dto):
        return self.load(REGIONS)

    @api_revision(DAY, egress_dto_type=Region)
    def retrieve(self, request, request_dto):
        return next(iter(self.load([self.kwargs["pk"]])), None)


VIEWSETS = {
    "authors": model_viewset(AUTHOR, PressAuthor, Author, AuthorInput),
    "books": model_viewset(BOOK, PressBook, Book, BookInput),
    "tags": model_viewset(TAG, PressTag, Tag, TagInput),
    "reviews": model_viewset(REVIEW, PressReview, Review, ReviewInput),
    "covers": model_viewset(COVER, PressCover, Cover, CoverInput),
    "regions": Regions,
}


def varied(prefix, **members):
    base = VIEWSETS[prefix]
    return type(base)(base.__name__, (base,), members)


def open_press(serve, **changed):
    """A client of the tenant "north"."""
    client = serve(**VIEWSETS | changed)
    client.credentials(HTTP_X_TENANT="north")
    return client


def fill():
    """Rows 1 to 3 of each type. Book 1 is linked to rows 1 and 2, and book 2 has review 3."""
    REGIONS.clear()
    for number, name in enumerate("CBA", 1):
        REGIONS[str(number)] = SimpleNamespace(id=str(number), name=name, tenant="north")
        for model in (PressAuthor, PressBook, PressCover):
            model.objects.create(pk=number, name=name)
        PressTag.objects.create(pk=number + 10, slug=str(number), name=name)
        PressReview.objects.create(pk=number, name=name, book_id=1 if number < 3 else 2)
    PressBook.objects.filter(pk=1).update(author=1, region="1", markets=["1", "2"])
    PressCover.objects.filter(pk=1).update(book=1)
    book = PressBook.objects.get(pk=1)
    book.tags.add(11, 12)
    book.editors.add(1, 2)


def stored(pk=1):
    """The links of a book in the database, whoever may see them."""
    book = PressBook.objects.get(pk=pk)
    cover = PressCover.objects.filter(book=book).first()
    return {
        "author": book.author_id and str(book.author_id),
        "cover": cover and str(cover.pk),
        "region": book.region,
        "tags": sorted(tag.slug for tag in book.tags.all()),
        "editors": sorted(str(each.pk) for each in book.editors.all()),
        "reviews": sorted(str(each.pk) for each in book.reviews.all()),
        "markets": sorted(book.markets),
    }


TO_ONE = {"author": "author", "cover": "cover", "region": "region"}
TO_MANY = {"tags": "tag", "editors": "author", "reviews": "review", "markets": "region"}
FILLED = dict.fromkeys(TO_ONE, "1") | {name: ["1", "2"] for name in TO_MANY}


def patch_book(client, pk=1, attributes=None, **relationships):
    body = document("book", attributes, id=pk, relationships=relationships)
    return client.patch(f"/api/books/{pk}", body)


def ids(response):
    assert response.status_code == 200, response.content
    data = response.json()["data"]
    return [each["id"] for each in data] if isinstance(data, list) else data and data["id"]
