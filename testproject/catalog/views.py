"""The catalog's endpoints."""

from functools import partial

from apidto_drf import ModelApiViewSet, api_revision
from testproject.catalog import dtos
from testproject.catalog.models import Category, Item, Job, Variant

revision = partial(api_revision, "2026-07-15")


def catalog_viewset(query, response, new, patch):
    """A base class with the five actions that items, variants and categories all have."""

    class CatalogViewSet(ModelApiViewSet):
        @revision(action="list", ingress_dto_type=query, egress_dto_type=response)
        def list_entries(self, request, request_dto):
            return self.get_queryset()

        @revision(action="retrieve", egress_dto_type=response)
        def retrieve_entry(self, request, request_dto):
            return self.get_object()

        @revision(action="create", ingress_dto_type=new, egress_dto_type=response)
        def create_entry(self, request, request_dto):
            return self.save(request_dto)

        @revision(action="partial_update", ingress_dto_type=patch, egress_dto_type=response)
        def update_entry(self, request, request_dto):
            return self.save(request_dto, self.get_object())

        @revision(action="destroy")
        def destroy_entry(self, request, request_dto):
            self.get_object().delete()

    return CatalogViewSet


class ItemsViewSet(
    catalog_viewset(dtos.ItemQuery, dtos.ItemResponse, dtos.ItemInput, dtos.ItemPatch)
):
    resource = dtos.ITEM
    queryset = Item.objects.all()


class VariantsViewSet(
    catalog_viewset(dtos.VariantQuery, dtos.VariantResponse, dtos.VariantInput, dtos.VariantPatch)
):
    resource = dtos.VARIANT
    queryset = Variant.objects.all()


class CategoriesViewSet(
    catalog_viewset(
        dtos.CategoryQuery, dtos.CategoryResponse, dtos.CategoryInput, dtos.CategoryPatch
    )
):
    resource = dtos.CATEGORY
    queryset = Category.objects.all()


class JobsViewSet(ModelApiViewSet):
    """A job runs inside its request's transaction, so it creates all of its items or none."""

    resource = dtos.JOB
    queryset = Job.objects.all()

    @revision(action="retrieve", egress_dto_type=dtos.JobResponse)
    def retrieve_job(self, request, request_dto):
        return self.get_object()

    @revision(
        action="create",
        ingress_dto_type=dtos.JobInput,
        egress_dto_type=dtos.JobResponse,
        status=202,
    )
    def create_job(self, request, request_dto):
        for new in request_dto.items.data:
            self.save(new)
        return Job.objects.create(status="complete", total_count=len(request_dto.items.data))
