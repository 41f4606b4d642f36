import csv
import io
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st

from apidto.factories import HandlerContext
from apidto_drf.testing import ApiClient
from testproject.library.api import spreadsheets
from testproject.library.api.book_csv import BookCsv
from testproject.library.models import Book

URL = "/api/books/csv"
api = ApiClient("2024-09-01")
PLAIN = 'title,author_id,price,summary\nCafé €,@,7.50,"One, two\nthree"\n'
SEMICOLONS = 'title;author_id;price;summary\r\nCafé €;@;7,50;"One, two\nthree"\r\n'


@pytest.fixture
def send(austen):
    def send(text, encoding="utf-8", media="text/csv"):
        body = text.replace("@", str(austen.pk)).encode(encoding)
        return api.post(URL, body, content_type=media)

    return send


def refusal(response):
    return response.status_code, [error["detail"] for error in response.json()["errors"]]


def cells(response):
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"), newline="")))


def test_the_export_is_a_file_of_all_books(emma):
    response = api.get(URL, HTTP_ACCEPT="text/csv")
    assert response["Content-Type"] == "text/csv; charset=utf-8"
    assert response["Content-Disposition"] == 'attachment; filename="books.csv"'
    assert [",".join(row) for row in cells(response)] == [
        "id,title,author_id,genre,year,pages,price,in_print,shelf_mark,summary",
        f"{emma.pk},Emma,{emma.author_id},novel,1815,474,7.50,true,A-1,",
    ]


def test_the_export_is_filtered_and_sorted_but_not_paged(austen, django_assert_num_queries):
    Book.objects.bulk_create(Book(title=n, year=n, author=austen, price=1) for n in range(30))
    with django_assert_num_queries(1):
        response = api.get(URL, {"filter": "greater-than(year,3)", "sort": "-year"})
    assert [int(row[1]) for row in cells(response)[1:]] == list(range(29, 3, -1))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((PLAIN, name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        (SEMICOLONS, "cp1252"),
        (SEMICOLONS.replace(";", " ; ").replace("\r", " \r"), "utf-8"),
        (SEMICOLONS.replace(";", "\t"), "utf-16"),
        (SEMICOLONS.replace("\r\n", "\r"), "utf-8"),
        ("sep=;\r\n" + SEMICOLONS + ";;;\r\n\r\n", "utf-8-sig"),
        ("\n" + PLAIN.replace("title,author_id,price", " Title , Author ID,PRICE"), "utf-8"),
    ],
)
def test_files_are_read_as_spreadsheets_save_them(send, text, encoding):
    assert send(text, encoding).json() == {"created": 1, "updated": 0}
    assert list(Book.objects.values_list("title", "price", "summary")) == [
        ("Café €", Decimal("7.50"), "One, two\nthree")
    ]


def test_damaged_utf_8_is_not_taken_for_windows_1252(send):
    assert refusal(send("title,author_id,price\nCaf\xc3\xa9,@,1\nB\xe9,@,1", "latin-1")) == (
        400,
        [
            "Line 3 is not UTF-8, but other text is. Save the file as UTF-8, "
            "or name its charset in Content-Type."
        ],
    )


def test_a_declared_charset_is_obeyed(send):
    text = "title,author_id,price\nЖизнь,@,1"
    assert refusal(send(text, "cp1251", "text/csv; charset=utf-8"))[0] == 400
    send(text, "cp1251", "text/csv; charset=windows-1251")
    assert Book.objects.get().title == "Жизнь"


@pytest.mark.parametrize("price", ["1234.5", "1234,50", "1.234,50", "1,234.50", "1\xa0234,5"])
def test_numbers_are_read_in_any_locale(send, price):
    send(f"title;author_id;price;pages;year;in_print\nA;@;{price};1.234;1815,0;FALSE")
    assert Book.objects.values_list("price", "pages", "year", "in_print").get() == (
        Decimal("1234.50"), 1234, 1815, False,
    )  # fmt: skip


def test_a_form_can_upload_the_file(austen):
    file = SimpleUploadedFile("b.csv", SEMICOLONS.replace("@", str(austen.pk)).encode("cp1252"))
    assert api.post(URL, {"file": file}, format="multipart").json() == {"created": 1, "updated": 0}
    assert refusal(api.post(URL, {"other": "x"}, format="multipart")) == (
        400, ["Send one file in the field 'file', or use Content-Type: text/csv."],
    )  # fmt: skip


@pytest.mark.parametrize(
    ("row", "status", "detail"),
    [
        (",,@,1,,", 400, "title: This field is required."),
        (",B,@,1,soon,", 400, "year: Must be a whole number."),
        (
            ",B,@,1.000,,",
            400,
            "price: 1.000 may have decimals or thousands. Write it with two decimals.",
        ),
        (",B,@,1,,,x", 400, "7: It has no header. Quote a cell that holds the separator."),
        (",B,@,1", 400, "year: The row ends before this column."),
        ("999999,B,@,1,,", 400, "id: No book has this id. Leave it empty to add a book."),
        (",B,999999,1,,", 404, "author_id: No resource has this id."),
        (",B,@,1,,A-1", 409, "shelf_mark: Another resource has this value."),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_imported(send, row, status, detail):
    response = send(f'id,title,author_id,price,year,shelf_mark\n,"A\nA",@,1,,A-1\n\n{row}\n')
    assert refusal(response) == (status, [f"Row 4, column {detail}"])
    assert not Book.objects.exists()


def test_each_value_that_cannot_be_stored_is_reported(send):
    status, details = refusal(send("title,author_id,price\nA,@,1.2345\nB,@,123456\nC\0,@,1"))
    assert (status, details) == (400, ["Row 4, column title: Must not hold the character U+0000."])
    status, details = refusal(send("title,author_id,price\nA,@,1.2345\nB,@,123456"))
    assert [d.split(":")[0] for d in details] == ["Row 2, column price", "Row 3, column price"]


@pytest.mark.parametrize(
    ("text", "detail"),
    [
        ("", "Row 1: the header lacks title, author_id, price."),
        ("title,Title", "Row 1, column 2: 'title' is there twice."),
        (
            'title,author_id,price\n"A,@,1',
            "Row 2: a quoted cell does not end at its closing quote, or has none.",
        ),
        ("id,title,author_id,price\n1,A,@,1\n1,B,@,1", "Row 3, column id: Row 2 has the same id."),
    ],
)
def test_a_broken_file_is_refused(send, text, detail):
    assert refusal(send(text)) == (400, [detail])


def test_an_update_leaves_absent_columns_alone(send, emma):
    assert send(f"id,title,author_id,price,year\n{emma.pk},E,@,1,").json()["updated"] == 1
    assert Book.objects.values_list("title", "year", "pages").get() == ("E", None, 474)


def test_no_cell_is_a_formula_and_the_export_imports_back_unchanged(austen):
    risky = ["=1+1", "+1", "-1", "@A1", "\tx", "\rx", "  =1", "'=1"]
    for title in [*risky, "'Tis", " a;=1\r\n- b "]:
        Book.objects.create(title=title, author=austen, price=1, year=-5, summary="x" * 140_000)
    before, response = list(Book.objects.order_by("pk").values()), api.get(URL)
    assert [row[1] for row in cells(response)[1:]] == [
        *(f"'{title}" for title in risky), "'Tis", " a;'=1\r\n'- b ",
    ]  # fmt: skip
    Book.objects.update(title="Changed", year=None, summary="")
    imported = api.post(URL, response.content, content_type="text/csv")
    assert imported.json() == {"created": 0, "updated": 10}
    assert list(Book.objects.order_by("pk").values()) == before


@given(st.text("'\"=-@ \t\r\n;,a\xa0"))
def test_any_text_is_written_harmless_and_read_back(text):
    written = spreadsheets.write([["a", "b"], ["x", text]]).decode("utf-8-sig")
    cell = list(csv.reader(io.StringIO(written, newline="")))[1][1]
    assert not cell.lstrip(" \xa0").startswith(tuple("=+-@\t\r"))
    assert list(spreadsheets.read(written))[1] == (2, ["x", text])


def test_the_schema_describes_the_file():
    context = HandlerContext(
        handler_id="h", dto_for="data", annotation=None, request_encoding_type="text/csv"
    )
    schema = BookCsv.create_openapi_schema(context)
    assert (schema["type"], schema["contentMediaType"]) == ("string", "text/csv")
    assert "Required: title, author_id, price." in schema["description"]
