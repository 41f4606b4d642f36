"""One route for each way that a handler meets a model."""

from typing import Annotated

from apidto.dto.shapes import Checked
from apidto.dto.validation import constraints_of
from apidto.factories import DTOConfig, DTOData
from apidto.factories.derivation import Use, derive
from apidto_drf import BaseApiViewSet, api_revision

DAY = "2024-01-01"


def configured(kind, model, **config):
    return kind[Annotated[model, DTOConfig(**config)]]


def _sender(send, url):
    return lambda body: send(url, body, content_type="application/json")


def poster(serve, dto, then=lambda made: made, *, data=False, egress=None):
    """Posts a body. The answer is what `then` makes of the model, or of its `DTOData`."""
    taken = DTOData[dto._model] if data else dto._model

    class Things(BaseApiViewSet):
        permission_classes = ()

        @api_revision(DAY, ingress_dto_type=dto, egress_dto_type=egress or dto)
        def create(self, request, request_dto: taken):
            return then(request_dto)

    return _sender(serve(things=Things).post, "/api/things")


def patcher(serve, kind, instance, **config):
    """Sends changes to one instance."""
    dto = configured(kind, type(instance), partial=True, **config)
    return poster(serve, dto, lambda data: data.update_instance(instance), data=True)


def shown(serve, dto, instance):
    class Things(BaseApiViewSet):
        permission_classes = ()

        @api_revision(DAY, egress_dto_type=dto)
        def retrieve(self, request, request_dto):
            return instance

    return answer(serve(things=Things).get("/api/things/1"))


def answer(response):
    assert response.status_code in (200, 201), response.content
    return response.json()


def faults(response):
    """The detail at each pointer of a 400."""
    assert response.status_code == 400, response.content
    errors = response.json()["errors"]
    found = {each.get("source", {}).get("pointer", ""): each["detail"] for each in errors}
    assert len(found) == len(errors)
    return found


def limits(dto):
    """The limits in the field table, for each field that has any."""
    found = {}
    for field in derive(dto, Use.DATA).fields:
        for shape in field.shape.walk():
            if isinstance(shape, Checked):
                for name, limit in constraints_of(shape.validators):
                    found.setdefault(field.wire, {})[name] = getattr(limit, "pattern", limit)
    return found
