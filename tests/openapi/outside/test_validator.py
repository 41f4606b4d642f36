import pytest
from openapi_spec_validator import OpenAPIV31SpecValidator

from apidto_drf.openapi.documents import document_at, revision_dates


def test_every_revision_of_testproject_is_put_to_the_tools():
    dates = [str(date) for date in revision_dates()]
    assert dates == ["2022-01-01", "2023-06-01", "2024-09-01", "2026-07-15"]


@pytest.mark.parametrize("date", revision_dates(), ids=str)
def test_openapi_spec_validator_accepts_the_document(date):
    errors = OpenAPIV31SpecValidator(document_at(date)).iter_errors()
    assert [error.message for error in errors] == []
