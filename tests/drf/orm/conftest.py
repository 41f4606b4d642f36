import pytest

from tests.drf.orm.support import IN_MEMORY, IN_SQL


@pytest.fixture
def api(db, serve):
    return serve(sql=IN_SQL, memory=IN_MEMORY)


@pytest.fixture(params=["/api/sql", "/api/memory"])
def url(request):
    return request.param
