"""The docs page and its documents: `path("docs/", include("apidto_drf.urls"))`."""

from django.urls import path

from apidto_drf.docs_page.views import AssetView, ChangesView, DocumentView, PageView

__all__ = ["app_name", "urlpatterns"]

app_name = "apidto"
urlpatterns = [
    path("", PageView.as_view(), name="docs"),
    path("<str:revision>.json", DocumentView.as_view(), name="document"),
    path("changes/<str:old>/<str:new>.json", ChangesView.as_view()),
    path("assets/<str:name>", AssetView.as_view()),
]
