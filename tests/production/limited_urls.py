"""An endpoint that admits 50 requests a minute, and says which process served each."""

import os

from apidto import api_dto
from apidto_drf import ApiRouter, BaseApiViewSet, RateLimit, api_revision

LIMIT = RateLimit(burst=None, steady=50, daily=1000)


@api_dto()
class Ping:
    pass


class Pings(BaseApiViewSet):
    authentication_classes = ()

    @api_revision("2020-01-01", egress_dto_type=Ping, rate_limit=LIMIT)
    @api_revision("2022-01-01", egress_dto_type=Ping, rate_limit=LIMIT)
    def retrieve(self, request, request_dto):
        return Ping()

    def finalize_response(self, request, response, *args, **kwargs):
        response["Worker"] = os.getpid()
        return super().finalize_response(request, response, *args, **kwargs)


router = ApiRouter()
router.register("pings", Pings)
urlpatterns = router.urls
