from django.urls import include, path

from apidto_drf import ApiRouter
from testproject.library.api.authors import AuthorsViewSet
from testproject.library.api.books import BooksViewSet

router = ApiRouter()
router.register("authors", AuthorsViewSet)
router.register("books", BooksViewSet)

urlpatterns = [path("api/", include(router.urls))]
