"""What a request prepares is found again by the next, so no cache grows with the traffic."""

import sys

import pytest
from django.db import transaction

from apidto_drf.orm.routes import route_of
from tests.drf.relationships import press, test_access


def misses():
    modules = [each for name, each in list(sys.modules.items()) if name.startswith("apidto")]
    found = [each for module in modules for each in vars(module).values()]
    cached = [each for each in found if isinstance(each, type(route_of))]
    return {f"{each.__module__}.{each.__name__}": each.cache_info().misses for each in cached}


@pytest.mark.parametrize(("kind", "method", "path", "body"), list(test_access.routes()))
def test_a_repeated_request_prepares_nothing_anew(serve, db, kind, method, path, body):
    press.fill()
    api = press.open_press(serve, **test_access.EXTRA)

    def prepared():
        with transaction.atomic():
            getattr(api, method)(f"/api/{path}", body)
            transaction.set_rollback(True)
        return misses()

    before = misses()
    assert before != prepared() == prepared()
