from django.urls import include, path

from apidto_drf import ApiRouter
from testproject.catalog import views as catalog
from testproject.library.api.authors import AuthorsViewSet
from testproject.library.api.books import BooksViewSet
from testproject.library.api.reviews import ReviewsViewSet
from testproject.library.api.tags import TagsViewSet

router = ApiRouter()
router.register("authors", AuthorsViewSet)
router.register("books", BooksViewSet)
router.register("reviews", ReviewsViewSet)
router.register("tags", TagsViewSet)
router.register("catalog-items", catalog.ItemsViewSet)
router.register("catalog-variants", catalog.VariantsViewSet)
router.register("catalog-categories", catalog.CategoriesViewSet)
router.register("catalog-item-bulk-create-jobs", catalog.JobsViewSet)

urlpatterns = [
    path("api/", include(router.urls)),
    path("docs/", include("apidto_drf.urls")),
]
