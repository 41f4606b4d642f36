import pytest

from apidto.dto import declarations


@pytest.fixture(autouse=True)
def forget_declared_dtos():
    """The start-up check sees every live DTO, and these tests declare broken ones."""
    before = set(declarations.declared_dtos())
    yield
    declarations._declared.intersection_update(before)
