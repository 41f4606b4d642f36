"""Books as CSV: a custom DTO. A row with an id updates that book, and one without adds a book."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from apidto import UNSET, APIConverter, ApiError, Unset, ValidationError, api_dto, field
from apidto.common_validators import ge
from apidto.factories import DTOInterface, HandlerContext
from apidto_drf import InvalidInput, ModelApiViewSet
from testproject.library.api import spreadsheets
from testproject.library.api.book_dtos import Price, Title
from testproject.library.models import Book, Genre

COLUMNS = {
    "id": spreadsheets.integer,
    "title": None,
    "author_id": spreadsheets.integer,
    "genre": str.lower,
    "year": spreadsheets.integer,
    "pages": spreadsheets.integer,
    "price": spreadsheets.decimal,
    "in_print": spreadsheets.boolean,
    "shelf_mark": None,
    "summary": None,
}
"""How each column's cells are read. Text is kept as it is."""
REQUIRED = ("title", "author_id", "price")
NULLABLE = ("year", "pages", "shelf_mark")
MOST_ERRORS = 100

_converter = APIConverter()


@api_dto()
class BookRow:
    """A column that the file lacks is left as it is, or takes its default in a new book."""

    title: Title
    author_id: int
    price: Price
    genre: Genre | Unset = UNSET
    year: int | Unset | None = UNSET
    pages: int | Unset | None = field(default=UNSET, validator=ge(1))
    in_print: bool | Unset = UNSET
    shelf_mark: str | Unset | None = UNSET
    summary: str | Unset = UNSET


@api_dto()
class Imported:
    created: int
    updated: int


Sheet = list[tuple[int, int | None, BookRow]]
"""Each row's number, its book's id, and its values."""


class BookCsv(DTOInterface):
    media_type = "text/csv; charset=utf-8"

    def data_to_encodable_type(self, data: Iterable[Book]) -> bytes:
        rows = ([_cell(getattr(book, name)) for name in COLUMNS] for book in data)
        return spreadsheets.write([COLUMNS, *rows])

    def bytes_to_data_type(self, raw: bytes) -> Sheet:
        return _read(spreadsheets.decode(raw, self.connection_context))

    def builtins_to_data_type(self, builtins: Any) -> Sheet:
        file = builtins.get("file")
        if not isinstance(file, str | bytes):
            raise ValueError("Send one file in the field 'file', or use Content-Type: text/csv.")
        # A form's charset is that of its fields, and says nothing of a file.
        context = attrs.evolve(self.connection_context, charset=None)
        return _read(file if isinstance(file, str) else spreadsheets.decode(file, context))

    @classmethod
    def create_openapi_schema(cls, handler_context: HandlerContext) -> Mapping[str, Any]:
        description = f"A header, then a row for each book. Columns: {', '.join(COLUMNS)}."
        if handler_context.dto_for == "data":
            description += f" Required: {', '.join(REQUIRED)}. A row with an id updates its book."
        return {"type": "string", "contentMediaType": "text/csv", "description": description}


def save_rows(view: ModelApiViewSet, sheet: Sheet) -> Imported:
    """A request is one transaction, so an error in any row undoes them all."""
    books = view.get_queryset().in_bulk([id for _, id, _ in sheet if id is not None])
    errors: list[ApiError] = []
    for number, id, row in sheet:
        try:
            if id is not None and id not in books:
                raise InvalidInput("id: No book has this id. Leave it empty to add a book.")
            view.save(row, books.get(id))
        except* ApiError as refused:
            # Where the DTO is a custom one, `save` starts each message with the field's name.
            for error in refused.exceptions:
                error.detail = f"Row {number}, column {error.detail}"
                errors.append(error)
        if len(errors) >= MOST_ERRORS:
            break
    if errors:
        raise ExceptionGroup("The import was refused.", errors)
    return Imported(created=len(sheet) - len(books), updated=len(books))


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


def _read(text: str) -> Sheet:
    rows = spreadsheets.read(text)
    names = _header(*next(rows, (1, [])))
    sheet: Sheet = []
    errors: list[ApiError] = []
    seen: dict[int, int] = {}
    for number, cells in rows:
        values, faults = _values(names, cells)
        id = values.pop("id", None)
        if id is not None and seen.setdefault(id, number) != number:
            faults["id"] = f"Row {seen[id]} has the same id."
        try:
            sheet.append((number, id, _converter.structure(values, BookRow)))
        except ValidationError as error:
            faults = {fault.path[0]: fault.detail for fault in error.faults} | faults
        errors += [InvalidInput(f"Row {number}, column {k}: {text}") for k, text in faults.items()]
        if len(errors) >= MOST_ERRORS:
            break
    if errors:
        raise ExceptionGroup("The import was refused.", errors)
    return sheet


def _header(number: int, cells: list[str]) -> list[str]:
    names = [re.sub(r"[\s_-]+", "_", cell.strip().lower()) for cell in cells]
    while names and not names[-1]:
        names.pop()
    for index, name in enumerate(names):
        place = f"Row {number}, column {index + 1}"
        if name and name not in COLUMNS:
            raise ValueError(f"{place}: {name[:40]!r} is not one of {', '.join(COLUMNS)}.")
        if name and name in names[:index]:
            raise ValueError(f"{place}: {name!r} is there twice.")
    if missing := [name for name in REQUIRED if name not in names]:
        raise ValueError(f"Row {number}: the header lacks {', '.join(missing)}.")
    return names


def _values(names: list[str], cells: list[str]) -> tuple[dict[str, Any], dict[str | int, str]]:
    """A row's values, and what is wrong with its cells."""
    values: dict[str, Any] = {}
    faults: dict[str | int, str] = {}
    for index, cell in enumerate(cells):
        name = names[index] if index < len(names) else ""
        if not name:
            if cell.strip() and len(faults) < MOST_ERRORS:
                faults[index + 1] = "It has no header. Quote a cell that holds the separator."
        elif name == "summary" or cell.strip():
            read = COLUMNS[name]
            try:
                values[name] = read(cell.strip()) if read else cell
            except ValueError as error:
                faults[name] = str(error)
        elif name in NULLABLE:
            values[name] = None
    if len(cells) < len(names):
        faults[names[len(cells)] or len(cells) + 1] = "The row ends before this column."
    return values, faults
