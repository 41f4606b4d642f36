import pytest

from tests.app.models.garden import Bed, Grower, Plant
from tests.drf.factories.garden import GARDEN


@pytest.fixture
def rows(db):
    ada = Grower.objects.create(pk=101, name="Ada")
    spy = Grower.objects.create(pk=102, name="Spy", hidden=True)
    beds = [Bed.objects.create(code=code) for code in ("east", "west")]
    Plant.objects.create(pk=101, name="mint", height=30, grower=ada).beds.set(beds)
    Plant.objects.create(pk=102, name="dill", height=90, grower=spy)
    Plant.objects.create(pk=103, name="sage", height=60)


@pytest.fixture
def api(serve, rows):
    return serve(**GARDEN)
