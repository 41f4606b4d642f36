"""From the bytes of a request body to text or JSON. No message repeats the body."""

import codecs
import json
import re
from array import array
from encodings.aliases import aliases
from itertools import accumulate
from typing import Any

import orjson

from apidto.convert.numbers import LongNumber
from apidto.errors import InvalidInput, UnsupportedMediaType, quoted
from apidto.limits import DEFAULT_LIMITS, Limits

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_ANY_MARK = tuple(_MARKS)
_NOT_CHARSETS = {"mbcs", "rot_13", "tactis", "utf_7"}
# A fixed table, because `codecs.lookup` remembers every name that a client makes up.
_CHARSETS = {
    re.sub("[_.]", "", name.lower()): codec.replace("_", "-")
    for alias, codec in {
        **aliases,
        "koi8u": "koi8_u",
        "utf_8_sig": "utf_8",
        "windows_874": "cp874",
        "windows_31j": "cp932",
    }.items()
    if codec not in _NOT_CHARSETS and not codec.endswith("_codec")
    for name in (alias, codec)
}
_NAME_PUNCTUATION = re.compile(r'[-_.:" ]')

_SQUARE = bytes.maketrans(b"{}", b"[]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b"[]", b"\x01\xff")
_NUMBER_SHAPE = bytes.maketrans(b"123456789.E-", b"0000000000e+")
# A float holds any 15 digits exactly, unless the exponent is extreme.
_MANY_DIGITS = b"0" * 16
_BIG_EXPONENT = re.compile(rb"e\+?000")
_LONGEST_NUMBER = 1000
_ABSURD_EXPONENT = re.compile(r"[eE][-+]?0*[1-9][0-9]{4}")


def decode_text(body: bytes, charset: str | None) -> str:
    """The text of a body. What its first bytes show overrules the declared charset."""
    return _decode(*_encoding(body, charset))


def decode_as(raw: bytes, charset: str | None, subject: str) -> str:
    """The text of a piece of a body, whose first bytes are its own and mark no encoding."""
    return _decode(raw, _declared(charset), subject)


def decode_json(body: bytes, charset: str | None = None, limits: Limits = DEFAULT_LIMITS) -> Any:
    """The JSON value of a body. A fraction that a float would round is a `LongNumber`."""
    body, encoding = _encoding(body, charset)
    if encoding != "utf-8":
        body = _decode(body, encoding).encode(errors="surrogatepass")
    if _nests_deeper(body, limits.max_json_depth):
        raise InvalidInput(
            f"The body nests more than {limits.max_json_depth} levels deep (MAX_JSON_DEPTH)."
        )
    try:
        value = orjson.loads(body)
    except orjson.JSONDecodeError as error:
        raise _malformed(_decode(body, "utf-8"), error) from None
    # Ids and hashes in strings often look like long numbers, so a hit is checked without them.
    if _has_long_number(body) and _has_long_number(_outside_strings(_without_escapes(body))):
        return _read_exactly(body)
    return value


def _declared(charset: str | None) -> str:
    declared = _CHARSETS.get(_NAME_PUNCTUATION.sub("", charset.lower())) if charset else "utf-8"
    if declared is None:
        raise UnsupportedMediaType(
            f"The charset {quoted(charset or '')} is not supported. Send UTF-8.",
            header="Content-Type",
        )
    return declared


def _encoding(body: bytes, charset: str | None) -> tuple[bytes, str]:
    """The body without its byte-order mark, and its encoding."""
    declared = _declared(charset)
    if body.startswith(_ANY_MARK):
        mark = next(mark for mark in _MARKS if body.startswith(mark))
        return body[len(mark) :], _MARKS[mark]
    return body, _wide_encoding(body) if 0 in body[:2] and len(body) > 1 else declared


def _wide_encoding(body: bytes) -> str:
    """Zero bytes pad the first character, which in JSON is always ASCII."""
    if body[0] == 0:
        return "utf-32-be" if body[1] == 0 else "utf-16-be"
    return "utf-32-le" if body[2:4] == b"\0\0" else "utf-16-le"


def _decode(body: bytes, encoding: str, subject: str = "The body") -> str:
    try:
        return body.decode(encoding)
    except UnicodeDecodeError as error:
        place = f" at byte {error.start}"
    except (UnicodeError, RuntimeError):  # The ISO 2022 codecs raise these on some escapes.
        place = ""
    raise InvalidInput(f"{subject} is not valid {encoding.upper()}{place}.")


def _malformed(text: str, error: orjson.JSONDecodeError) -> InvalidInput:
    if not text.strip():
        return InvalidInput("The body is empty: expected JSON at line 1, column 1.")
    cut_off = "end of data" in error.msg or error.pos >= len(text)
    reason = "it is cut off" if cut_off else error.msg
    if "infinity" in reason:
        reason = "the number is too large, so send it as a string"
    return InvalidInput(
        f"The body is not valid JSON at line {error.lineno}, column {error.colno}: {reason}."
    )


def _without_escapes(body: bytes) -> bytes:
    """The body with only the quotes that open and close strings."""
    return body.replace(b"\\\\", b"").replace(b'\\"', b"") if b"\\" in body else body


def _outside_strings(body: bytes) -> bytes:
    return b"".join(body.split(b'"')[::2])


def _nests_deeper(body: bytes, limit: int) -> bool:
    if len(body) <= limit:
        return False
    skeleton = _without_escapes(body).translate(_SQUARE, _NOT_STRUCTURE)
    if skeleton.count(b"[") <= limit:
        return False
    brackets = _outside_strings(skeleton.replace(b'""', b""))
    # Closing what a cut-off body leaves open makes each peeling remove exactly one level.
    brackets += b"]" * (2 * brackets.count(b"[") - len(brackets))
    depth = 0
    while brackets:
        peeled = brackets.replace(b"[]", b"")
        if len(peeled) > len(brackets) * 0.9:
            # Peeling has stopped paying, and a running sum keeps the time linear.
            return depth + max(accumulate(array("b", brackets.translate(_STEPS)))) > limit
        brackets, depth = peeled, depth + 1
    return depth > limit


def _has_long_number(body: bytes) -> bool:
    shape = body.translate(_NUMBER_SHAPE)
    return _MANY_DIGITS in shape or _BIG_EXPONENT.search(shape) is not None


def _read_exactly(body: bytes) -> Any:
    """Read again a body that orjson has found valid, keeping the digits that it rounds."""
    try:
        return json.loads(body.decode(), parse_float=_read_fraction)
    except RecursionError:
        raise InvalidInput("The body nests deeper than the server can read.") from None
    except ValueError:
        raise InvalidInput("The body holds a number that is too long. Send a string.") from None


def _read_fraction(text: str) -> float:
    if len(text) > _LONGEST_NUMBER or _ABSURD_EXPONENT.search(text):
        raise ValueError
    number = float(text)
    if not _has_long_number(text.encode()) or repr(number) == text:
        return number
    return LongNumber(text)
