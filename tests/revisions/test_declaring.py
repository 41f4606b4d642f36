import functools

import pytest
from django.utils.decorators import method_decorator
from django.views.decorators.cache import cache_page
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated

from apidto import DeclarationError
from apidto_drf import BaseApiViewSet, api_revision
from tests.drf.shelf import NewPoem, Poem, Poems

pytestmark = pytest.mark.django_db


class Repeated(BaseApiViewSet):
    @api_revision("2020-01-01")
    def list(self, request, request_dto) -> list[str]:
        return ["old"]

    @api_revision("2022-01-01")
    def list(self, request, request_dto) -> list[str]:
        return ["new"]


class Stacked(BaseApiViewSet):
    @api_revision("2020-01-01")
    @api_revision("2022-01-01")
    def list(self, request, request_dto):
        return ["old" if str(request.revision) == "2020-01-01" else "new"]


class Named(BaseApiViewSet):
    @api_revision("2022-01-01", action="list")
    def list_new(self, request, request_dto):
        return ["new"]

    @api_revision("2020-01-01", action="list")
    def list_old(self, request, request_dto):
        return ["old"]


def by_year(api, *years, path="/api/x"):
    return [api.get(path, revision=f"{year}-01-01").json() for year in years]


def shouting(handler):
    @functools.wraps(handler)
    def wrapper(*arguments):
        return [word.upper() for word in handler(*arguments)]

    return wrapper


@pytest.mark.parametrize("spelling", [Repeated, Stacked, Named])
def test_the_three_spellings_are_the_same(serve, spelling):
    assert by_year(serve(x=spelling), 2020, 2021, 2022) == [["old"], ["old"], ["new"]]
    assert list(map(str, spelling.revisions_by_method["list"])) == ["2022-01-01", "2020-01-01"]


def test_a_revision_shows_what_was_declared():
    (revision,) = Poems.revisions_by_method["create"]
    assert (revision.ingress_dto_cls, revision.egress_dto_cls) == (NewPoem, Poem)
    assert (revision.auto_deprecate, revision.deprecation_date, revision.removal_date) == (
        True,
        None,
        None,
    )


@pytest.mark.parametrize("parent", [Repeated, Stacked, Named])
def test_a_subclass_adds_and_replaces_without_touching_its_parent(serve, parent):
    class Child(parent):
        @api_revision("2021-01-01")
        @api_revision("2022-01-01")
        def list(self, request, request_dto):
            return ["child", *super().list(request, request_dto=request_dto)]

    api = serve(x=Child, parent=parent)
    assert by_year(api, 2020, 2022) == [["old"], ["child", "new"]]
    assert by_year(api, 2020, 2022, path="/api/parent") == [["old"], ["new"]]


def test_super_reaches_a_revision_that_clients_no_longer_can(serve):
    class Parent(BaseApiViewSet):
        @api_revision("2020-01-01", removal_date="2021-01-01")
        def list(self, request, request_dto):
            return ["old"]

    class Child(Parent):
        @api_revision("2022-01-01")
        def list(self, request, request_dto):
            return [*super().list(request, request_dto), "new"]

    assert by_year(serve(x=Child), 2022) == [["old", "new"]]


def test_super_before_the_parents_first_revision_is_a_mistake(serve):
    class Child(Named):
        @api_revision("2019-01-01")
        def list(self, request, request_dto):
            return super().list(request, request_dto)

    with pytest.raises(DeclarationError, match=r"calls Named\.list, which has no revision by 2019"):
        by_year(serve(x=Child), 2019)


def test_a_plain_mixin_serves_many_viewsets(serve):
    class Mixin:
        @api_revision("2021-01-01", action="list")
        def list_mixed(self, request, request_dto):
            return [type(self).__name__]

    class One(Mixin, Named):
        pass

    class Two(Mixin, BaseApiViewSet):
        pass

    api = serve(x=One, two=Two)
    assert by_year(api, 2020, 2021, 2022) == [["old"], ["One"], ["new"]]
    assert by_year(api, 2022, path="/api/two") == [["Two"]]


def test_revisions_override_a_plain_method_further_up(serve):
    class Plain:
        def list(self, request):
            raise AssertionError

    class Mixin:
        @api_revision("2020-01-01", action="list")
        def list_revised(self, request, request_dto):
            return ["revised"]

    class Revised(Mixin, Plain, BaseApiViewSet):
        pass

    class Child(Revised):
        pass

    assert by_year(serve(x=Child), 2020) == [["revised"]]


def test_classes_of_one_name_in_two_modules_do_not_collide(serve):
    def declared_in(module):
        names = {"__name__": module, "Base": BaseApiViewSet, "api_revision": api_revision}
        exec(
            "class Same(Base):\n"
            "    @api_revision('2020-01-01')\n"
            "    def list(self, request, request_dto): return [__name__]",
            names,
        )
        return names["Same"]

    api = serve(a=declared_in("first"), b=declared_in("second"))
    assert [api.get(path).json() for path in ("/api/a", "/api/b")] == [["first"], ["second"]]


def test_a_decorator_runs_on_either_side_of_the_revision(serve):
    class Wrapped(BaseApiViewSet):
        @shouting
        @api_revision("2020-01-01", action="list")
        def outside(self, request, request_dto):
            return ["outside"]

        @api_revision("2021-01-01", action="list")
        @shouting
        def inside(self, request, request_dto):
            return ["inside"]

    assert by_year(serve(x=Wrapped), 2020, 2021) == [["OUTSIDE"], ["INSIDE"]]


def test_a_page_cache_keeps_revisions_apart(serve, empty_cache):
    @method_decorator(cache_page(60), name="list")
    class Cached(Named):
        pass

    assert by_year(serve(x=Cached), 2020, 2022, 2020) == [["old"], ["new"], ["old"]]


class Extra(BaseApiViewSet):
    @action(detail=True, methods=["get"])
    @api_revision("2020-01-01", action="rhyme")
    def rhyme_old(self, request, request_dto):
        return {"old": self.kwargs["pk"]}

    @api_revision("2022-01-01", action="rhyme")
    def rhyme_new(self, request, request_dto):
        return {"new": self.kwargs["pk"]}

    @rhyme_old.mapping.delete
    @api_revision("2020-01-01")
    def drop_rhyme(self, request, request_dto):
        return None

    @api_revision("2020-01-01")
    @action(detail=False, url_path="top/secret", permission_classes=[IsAuthenticated])
    def secret(self, request, request_dto):
        return {}


class InheritedExtra(Extra):
    pass


@pytest.mark.parametrize("viewset", [Extra, InheritedExtra])
def test_extra_routes_have_revisions(serve, viewset):
    api = serve(x=viewset)
    assert by_year(api, 2020, 2022, path="/api/x/7/rhyme") == [{"old": "7"}, {"new": "7"}]
    assert api.delete("/api/x/7/rhyme/").status_code == 204
    assert api.get("/api/x/top/secret").status_code == 403


@pytest.mark.parametrize(
    ("date", "options", "message"),
    [
        ("2020-13-01", {}, "the revision date is '2020-13-01'. Write a real date"),
        ("2020-01-01", {"removal_date": "2021-01-01.pre"}, "removal_date is '2021-01-01.pre'"),
        ("2020-01-01", {"deprecation_date": "2019-01-01"}, "its dates must run in order"),
        ("2020-01-01", {"status": 404}, "status is 404"),
        ("2020-01-01", {"action": "lsit"}, "lsit has revisions but no route"),
    ],
)
def test_a_bad_option_fails_at_import(date, options, message):
    with pytest.raises(DeclarationError, match=f"Broken.*{message}"):

        class Broken(BaseApiViewSet):
            @api_revision(date, **options)
            def list(self, request, request_dto): ...


def test_two_revisions_of_one_date_fail():
    with pytest.raises(DeclarationError, match="'list' has two revisions dated 2020-01-01"):

        class Broken(BaseApiViewSet):
            @api_revision("2020-01-01")
            @api_revision("2020-01-01")
            def list(self, request, request_dto): ...


def test_a_handler_with_drfs_signature_fails():
    with pytest.raises(DeclarationError, match=r"Broken.list must take \(self, request, request_"):

        class Broken(BaseApiViewSet):
            @api_revision("2020-01-01")
            def list(self, request): ...


def test_a_decorator_that_hides_the_revision_fails():
    with pytest.raises(DeclarationError, match="revision 2020-01-01 is hidden"):

        class Broken(BaseApiViewSet):
            @lambda handler: lambda *arguments: handler(*arguments)
            @api_revision("2020-01-01")
            def list(self, request, request_dto): ...


@pytest.mark.parametrize("name", ["list", "list_old"])
def test_an_override_that_would_never_run_fails(name):
    plain = {name: lambda self, request, request_dto: []}
    with pytest.raises(DeclarationError, match=f"Child.{name} has revisions, so this plain method"):
        type("Child", (Named,), plain)
    with pytest.raises(DeclarationError, match=f"Mixin.{name} has revisions, so this plain method"):
        type("Child", (type("Mixin", (), plain), Named), {})
