import copy
import json
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apidto.convert.numbers import LongNumber
from apidto.errors import InvalidInput, UnsupportedMediaType
from apidto.jsonapi.decoding import decode_json, decode_text
from apidto.limits import Limits

TEXT, VALUE = '{"name": "Brontë"}', {"name": "Brontë"}
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


def refusal(body, charset=None, **limits):
    with pytest.raises(InvalidInput) as caught:
        decode_json(body, charset, Limits(**limits))
    return caught.value.detail


@pytest.mark.parametrize("encoding", ["utf-8", *WIDE])
def test_a_byte_order_mark_overrules_the_charset(encoding):
    body = ("\ufeff" + TEXT).encode(encoding)
    assert (decode_text(body, "latin-1"), decode_json(body, "latin-1")) == (TEXT, VALUE)


@pytest.mark.parametrize("encoding", WIDE)
def test_wide_encodings_are_found_without_a_mark(encoding):
    assert decode_json(TEXT.encode(encoding), "utf-8") == VALUE
    assert decode_json("1".encode(encoding)) == 1


@pytest.mark.parametrize("charset", ["UTF-8", "utf8", "ISO-8859-1", "windows-1252", "GB18030"])
def test_the_declared_charset_is_used(charset):
    assert decode_json(TEXT.encode(charset), charset) == VALUE


@pytest.mark.parametrize(
    "charset", ["nope", "zlib", "hex", "rot13", "idna", "punycode", "unicode_escape", "utf-7", "\0"]
)
def test_only_real_charsets_are_supported(charset):
    with pytest.raises(UnsupportedMediaType) as caught:
        decode_json(b"{}", charset)
    assert caught.value.source == {"header": "Content-Type"}


@pytest.mark.parametrize(
    ("body", "charset", "detail"),
    [
        (b'"\xff"', None, "The body is not valid UTF-8 at byte 1."),
        (b'"\xff"', "us-ascii", "The body is not valid ASCII at byte 1."),
        (b"1\x002", None, "The body is not valid UTF-16-LE at byte 2."),
        (b"", None, "The body is empty: expected JSON at line 1, column 1."),
        (b"\xef\xbb\xbf", None, "The body is empty: expected JSON at line 1, column 1."),
        (
            b'{\n"a": "secret',
            None,
            "The body is not valid JSON at line 2, column 13: it is cut off.",
        ),
    ],
)
def test_an_unreadable_body_says_why_and_where(body, charset, detail):
    assert refusal(body, charset) == detail


@pytest.mark.parametrize(
    "value", [b"NaN", b"-Infinity", b"1e999", rb'"\ud800"', b"9" * 5000, b"secret"], ids=len
)
def test_what_json_cannot_hold_is_refused(value):
    detail = refusal(b"[12345678901234567.89,%b]" % value)
    assert detail.startswith("The body is not valid JSON at line 1, column ")
    assert "secret" not in detail


@pytest.mark.parametrize("number", [b"0." + b"1" * 2000, b"1e-" + b"9" * 30], ids=len)
def test_an_absurd_fraction_is_refused(number):
    assert refusal(number) == "The body holds a number that is too long. Send a string."


def test_long_numbers_stay_exact():
    values = decode_json(b"[12345678901234567.89,1E-400,-%d,0.1,0.30000000000000004]" % 2**70)
    assert [type(value) for value in values] == [LongNumber, LongNumber, int, float, float]
    assert [value.text for value in copy.deepcopy(values[:2])] == ["12345678901234567.89", "1E-400"]
    assert values == [12345678901234567.89, 0.0, -(2**70), 0.1, 0.1 + 0.2]


@given(st.from_regex(r"-?[1-9][0-9]{0,22}(\.[0-9]{1,22})?(e-?[12]?[0-7][0-9])?", fullmatch=True))
def test_no_number_is_rounded(text):
    _, number = decode_json(rb'["\\\"\\",%b]' % text.encode())
    assert Decimal(getattr(number, "text", repr(number))) == Decimal(text)


def test_long_digits_in_strings_need_no_second_reading(monkeypatch):
    monkeypatch.delattr(json, "loads")
    assert decode_json(b'["12345678901234567890","4e123"]') == ["12345678901234567890", "4e123"]


def depth_of(value):
    if isinstance(value, dict):
        value = list(value.values())
    return 1 + max(map(depth_of, value), default=0) if isinstance(value, list) else 0


strings = st.text('[]{}"\\x', max_size=5)


@given(st.recursive(strings, lambda inner: st.lists(inner) | st.dictionaries(strings, inner)))
def test_depth_is_measured_exactly(value):
    body, depth = json.dumps([value]).encode(), depth_of([value])
    assert decode_json(body, limits=Limits(max_json_depth=depth)) == [value]
    assert "MAX_JSON_DEPTH" in refusal(body, max_json_depth=depth - 1)
    assert "cut off" in refusal(body[:-1], max_json_depth=depth)


def test_the_default_depth_is_64():
    body = b"[" * 64 + b"]" * 63 + b",[]]"
    assert depth_of(decode_json(body)) == 64
    for deeper in (b"[%b]" % body, b'{"a":' * 100_000):
        assert refusal(deeper) == "The body nests more than 64 levels deep (MAX_JSON_DEPTH)."


def test_a_raised_depth_limit_never_overflows_the_stack():
    body = b"[" * 100_000 + b"12345678901234567.89" + b"]" * 100_000
    assert refusal(body, max_json_depth=10**6).startswith("The body ")
