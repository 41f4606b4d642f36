"""The Django app."""

from django.apps import AppConfig
from django.core import checks


class ApidtoConfig(AppConfig):
    name = "apidto_drf"
    verbose_name = "apidto"

    def ready(self) -> None:
        # It imports views, which cannot be done until the models are loaded.
        from apidto_drf.checks import check_api

        checks.register(check_api, "apidto")
