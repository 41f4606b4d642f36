"""Which model a ViewSet serves, as far as that can be told without a request."""

from typing import Any

from apidto.factories.abstract import is_factory, source_model
from apidto_drf.orm.returns import models_returned_by


def has_queryset(viewset: Any) -> bool:
    """Whether get_queryset() gives rows. That of `ModelApiViewSet` needs a `queryset` to."""
    method = getattr(viewset, "get_queryset", None)
    if method is None:
        return False
    stock = method.__qualname__ == "ModelApiViewSet.get_queryset"
    return not stock or viewset.queryset is not None


def model_of(viewset: Any) -> Any:
    """Its Django model, or None."""
    if (queryset := getattr(viewset, "queryset", None)) is not None:
        return queryset.model
    models = models_returned_by(viewset.get_queryset) if has_queryset(viewset) else []
    return models[0] if len(models) == 1 else None


def serves(viewset: Any, model: type) -> bool:
    """Whether its rows are of a model, or a factory for that model shapes what it sends."""
    revisions = [r for a in ("retrieve", "list") for r in viewset.revisions_by_method.get(a, ())]
    derived = [source_model(r.egress_dto_cls) for r in revisions if is_factory(r.egress_dto_cls)]
    own = model_of(viewset)
    return model in (*derived, own, own and own._meta.concrete_model)
