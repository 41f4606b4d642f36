"""CSV as spreadsheets save it and open it."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator

from apidto import ApiError
from apidto.factories import ConnectionContext

# The size of a body is limited already, and a long cell that is written must be read back.
csv.field_size_limit(2**31 - 1)

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_SEP_LINE = re.compile(r'"?sep=([^\r\n" ])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)

# Where a formula could start: at the front of a cell, or where a spreadsheet that expects another
# separator would split one. Apostrophes count as padding, so that the guard can be undone exactly.
_PADDING = r"""(?:['"]|[^\S\t\r\n])*+"""
_SIGNS = r"=+\-@\uff1d\uff0b\uff0d\uff20"
_STARTS = ((r"\A", rf"{_SIGNS}\t\r\n"), (r"(?<=[;\t\r\n])", _SIGNS))
_UNGUARDED, _GUARDED = (
    re.compile("|".join(f"{place}{guard}(?={_PADDING}[{signs}])" for place, signs in _STARTS))
    for guard in ("", "'")
)

_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}(?:([.,' \xa0\u202f\u2019])\d{3})+)(?:(?!\2)[.,](\d+))?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_BOOLEANS = {
    **dict.fromkeys(("true", "yes", "y", "1", "wahr", "vrai", "verdadero"), True),
    **dict.fromkeys(("false", "no", "n", "0", "falsch", "faux", "falso"), False),
}


def write(rows: Iterable[Iterable[str]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerows([_UNGUARDED.sub("'", cell) for cell in row] for row in rows)
    # Without the byte-order mark, Excel reads the file in the computer's own code page.
    return text.getvalue().encode("utf-8-sig")


def decode(raw: bytes, context: ConnectionContext) -> str:
    """A file that names no encoding and is not UTF-8 is taken as Windows-1252, as Excel saves."""
    try:
        return context.decode(raw)
    except ApiError:
        if context.charset or raw.startswith(_MARKS) or b"\0" in raw:
            raise
    if not raw.decode(errors="ignore").isascii():
        # Taken as Windows-1252, every accent of a damaged UTF-8 file would be garbled.
        line = raw.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise ValueError(
            f"Line {line} is not UTF-8, but other text is. Save the file as UTF-8, "
            "or name its charset in Content-Type."
        )
    return raw.decode("cp1252")


def read(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, with the number that a spreadsheet shows beside it."""
    if named := _SEP_LINE.match(text):
        separator, text = named[1], text[named.end() :]
    else:
        header = re.split(r"[\r\n]", text.lstrip(), maxsplit=1)[0]
        separator = max(",;\t|", key=header.count)
    lines = io.StringIO(_trimmed(text, separator), newline="")
    rows = csv.reader(lines, delimiter=separator, strict=True)
    number = 0
    try:
        for number, cells in enumerate(rows, 1):
            if any(cell.strip() for cell in cells):
                yield number, [_GUARDED.sub("", cell) for cell in cells]
    except csv.Error:
        raise ValueError(
            f"Row {number + 1}: a quoted cell does not end at its closing quote, or has none."
        ) from None


def _trimmed(text: str, separator: str) -> str:
    """Only spaces inside quotes belong to a cell, and `csv` does not tell which were."""
    ends = rf"{re.escape(separator)}\r\n"
    cell = rf'(?<![^{ends}]) *+(?:("(?:[^"]|"")*+") *|([^{ends}]*))'
    return re.sub(cell, lambda found: found[1] or found[2].rstrip(" "), text)


def decimal(cell: str) -> str:
    """The number with a decimal point and no separators of thousands."""
    if _AMBIGUOUS.fullmatch(cell):
        raise ValueError(f"{cell} may have decimals or thousands. Write it with two decimals.")
    if grouped := _GROUPED.fullmatch(cell):
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    return cell.replace(",", ".")


def integer(cell: str) -> int:
    if _AMBIGUOUS.fullmatch(cell):
        if cell.endswith("000"):
            raise ValueError(f"{cell} may have decimals or thousands. Write only its digits.")
        cell = re.sub("[.,]", "", cell)
    if whole := re.fullmatch(r"([+-]?[0-9]{1,18})(?:\.0*)?", decimal(cell)):
        return int(whole[1])
    raise ValueError("Must be a whole number.")


def boolean(cell: str) -> bool:
    if cell.lower() not in _BOOLEANS:
        raise ValueError("Must be true or false.")
    return _BOOLEANS[cell.lower()]
