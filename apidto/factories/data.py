"""`DTOData`: a validated body that is not yet an instance."""

from typing import Any, Generic, TypeVar

from apidto.dto.faults import Path
from apidto.dto.table import Field
from apidto.dto.unset import UNSET
from apidto.factories.records import Builder, Record, Resolve, as_builtins, under

T = TypeVar("T")


class DTOData(Generic[T]):
    """Holds only what the client sent. If the model refuses that, the request is a 400."""

    __slots__ = ("_builder", "_record", "_root")

    def __init__(self, record: Record, resolve: Resolve, root: Path = ()) -> None:
        self._record, self._builder, self._root = record, Builder(resolve), root

    def create_instance(self, /, **values: Any) -> T:
        """A new instance. `values` win, and `address__id=` reaches into a nested model."""
        with under(*self._root):
            instance: T = self._builder.create(self._record, values)
        return instance

    def update_instance(self, instance: T, /, **values: Any) -> T:
        """Change an instance, and the models in it. A frozen one gives a changed copy."""
        model = self._record.blueprint.model
        if not isinstance(instance, model):
            raise TypeError(f"This data updates a {model.__name__}, not {type(instance).__name__}.")
        with under(*self._root):
            updated: T = self._builder.change(self._record, instance, values)
        return updated

    def as_builtins(self) -> dict[str, Any]:
        """Dicts and lists, by the model's attribute names. A relationship gives its ids."""
        builtins: dict[str, Any] = as_builtins(self._record)
        return builtins

    def __repr__(self) -> str:
        record = self._record
        return f"<DTOData[{record.blueprint.model.__name__}] of {', '.join(record.values)}>"


def sent_in(data: DTOData[Any]) -> dict[Field, Any]:
    """The value of each field, or `UNSET`. Nested models are dicts."""
    record = data._record
    found = {
        field: record.values.get(name, UNSET) for name, field in record.blueprint.fields.items()
    }
    return {field: v if field.relation else as_builtins(v) for field, v in found.items()}
