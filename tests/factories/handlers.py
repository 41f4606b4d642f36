"""ViewSets of one handler, with the annotations that a test gives it."""

from typing import Annotated, Any

from apidto import ApiResource
from apidto.factories import DataclassDTO, DTOConfig
from apidto_drf import BaseApiViewSet, api_revision
from apidto_drf.checks import check_api

URL = "/api/things"
THING = ApiResource("thing")


def dto(model, **config):
    return DataclassDTO[Annotated[model, DTOConfig(**config)]]


def view(answer, *, action="create", takes=Any, returns=Any, reads=None, sends=None):
    class Things(BaseApiViewSet):
        @api_revision("2020-01-01", action=action, ingress_dto_type=reads, egress_dto_type=sends)
        def handle(self, request, request_dto: takes) -> returns:
            return answer(request_dto)

    return Things


def outcome(response):
    """The body of a success, or the status and the pointers of a refusal."""
    if response.status_code < 400:
        return response.json()
    pointers = [each.get("source", {}).get("pointer") for each in response.json()["errors"]]
    return response.status_code, pointers


def send(serve, factory, value, returns=Any, action="retrieve", query=""):
    api = serve(things=view(lambda _: value, action=action, returns=returns, sends=factory))
    api.raise_request_exception = False
    return outcome(api.get((URL if action == "list" else f"{URL}/1") + query))


def receive(serve, factory, body, takes=Any):
    """What the handler gets for a body, or the refusal."""
    received = []
    response = serve(things=view(received.append, takes=takes, reads=factory)).post(URL, body)
    return received[0] if received else outcome(response)


def echo(serve, factory, body, takes=Any):
    api = serve(things=view(lambda sent: sent, takes=takes, returns=takes, reads=factory))
    return outcome(api.post(URL, body))


def complaints(serve, **options):
    """What `manage.py check` says of a handler. E002 would report other tests' DTOs."""
    serve(things=view(lambda _: None, **options))
    prefix = f"Things.{options.get('action', 'create')} at 2020-01-01: "
    return [each.msg.removeprefix(prefix) for each in check_api() if each.id != "apidto.E002"]
