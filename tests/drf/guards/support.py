"""The publisher's API, with a scope on every action."""

from types import SimpleNamespace

from rest_framework.authentication import BaseAuthentication

from apidto_drf import ModelApiViewSet, api_revision
from tests.app.models.press import PressAuthor, PressBook, PressCover, PressReview, PressTag
from tests.drf.relationships import press
from tests.drf.relationships.press import DAY

TYPES = ("author", "book", "cover", "region", "review", "tag")
ALL = {f"{kind}:{verb}" for kind in TYPES for verb in ("list", "read", "create", "update")}


class ByToken(BaseAuthentication):
    """Reads `Authorization: USER SCOPE SCOPE ...`."""

    def authenticate(self, request):
        if "HTTP_AUTHORIZATION" not in request.META:
            return None
        key, *scopes = request.META["HTTP_AUTHORIZATION"].split()
        user = SimpleNamespace(pk=key, tenant="north", is_authenticated=True)
        return user, SimpleNamespace(scopes=scopes)

    def authenticate_header(self, request):
        return "Token"


def scoped(name, kind, model, egress, ingress, rate_limit=None):
    def revision(verb, **options):
        scopes = {f"{name}:{verb}"}
        return api_revision(
            DAY, egress_dto_type=egress, scopes=scopes, rate_limit=rate_limit, **options
        )

    class Rows(ModelApiViewSet):
        resource = kind
        queryset = model.objects.all()
        authentication_classes = (ByToken,)

        @revision("list")
        def list(self, request, request_dto):
            return self.get_queryset()

        @revision("read")
        def retrieve(self, request, request_dto):
            return self.get_object()

        @revision("create", ingress_dto_type=ingress)
        def create(self, request, request_dto):
            return self.save(request_dto)

        @revision("update", ingress_dto_type=ingress)
        def partial_update(self, request, request_dto):
            return self.save(request_dto, self.get_object())

    return Rows


class Regions(press.Regions):
    authentication_classes = (ByToken,)

    @api_revision("2021-01-01", egress_dto_type=press.Region, scopes={"region:read"})
    def retrieve(self, request, request_dto):
        return press.REGIONS.get(self.kwargs["pk"])


def viewsets(rate_limit=None):
    rows = [
        ("author", press.AUTHOR, PressAuthor, press.Author, press.AuthorInput),
        ("book", press.BOOK, PressBook, press.Book, press.BookInput),
        ("cover", press.COVER, PressCover, press.Cover, press.CoverInput),
        ("review", press.REVIEW, PressReview, press.Review, press.ReviewInput),
        ("tag", press.TAG, PressTag, press.Tag, press.TagInput),
    ]
    return {f"{row[0]}s": scoped(*row, rate_limit) for row in rows} | {"regions": Regions}


def holding(client, scopes, user="1"):
    client.credentials(HTTP_AUTHORIZATION=" ".join([user, *scopes]))
    return client


def missing(response):
    (error,) = response.json()["errors"]
    return response.status_code, error.get("meta", {}).get("missing_scopes")
