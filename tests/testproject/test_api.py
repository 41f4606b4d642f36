from decimal import Decimal

import pytest

from apidto_drf.testing import ApiClient, document, linkage
from testproject.library.models import Author, Book, Tag

V1, V2, V3 = "2022-01-01", "2023-06-01", "2024-09-01"


def attributes(response):
    assert response.status_code in (200, 201), response.content
    return response.json()["data"]["attributes"]


def faults(response):
    return response.status_code, [each["source"] for each in response.json()["errors"]]


def test_each_revision_has_its_own_shape_of_a_book(emma):
    first, second, third = (
        attributes(ApiClient(date).get(f"/api/books/{emma.pk}")) for date in (V1, V2, V3)
    )
    shared = {"author_id": str(emma.author_id), "year": 1815}
    assert first == {**shared, "name": "Emma", "price": 7.5}
    assert second == {**shared, "title": "Emma", "price": 7.5, "in_print": True}
    del second["author_id"]
    assert third == {
        **second,
        "price": "7.50",
        "author_name": "Jane Austen",
        "genre": "novel",
        "pages": 474,
        "shelf_mark": "A-1",
        "added_at": emma.added_at.isoformat().replace("+00:00", "Z"),
    }


@pytest.mark.parametrize("url", ["/api/books", "/api/authors"])
@pytest.mark.parametrize(
    ("sent", "served", "deprecation"),
    [(V1, V1, "@1685577600"), ("2024-08-31", V2, None), (V3, V3, None)],
)
def test_only_the_first_revision_is_deprecated(db, url, sent, served, deprecation):
    response = ApiClient(sent).get(url)
    assert (response["revision"], response.get("Deprecation")) == (served, deprecation)


@pytest.mark.parametrize(
    ("date", "key", "expected"),
    [
        (V1, "name", ["Emma"]),
        (V2, "title", ["Catharine", "Emma"]),
        (V3, "title", ["Emma", "Catharine"]),
    ],
)
def test_each_revision_lists_books_in_its_own_way(emma, date, key, expected):
    Book.objects.create(title="Catharine", author=emma.author, price=1, in_print=False)
    data = ApiClient(date).get("/api/books").json()["data"]
    assert [each["attributes"][key] for each in data] == expected


@pytest.mark.parametrize(
    ("date", "key", "price"), [(V1, "name", 9.99), (V2, "title", 9.99), (V3, "title", "9.99")]
)
def test_every_revision_writes_books(austen, date, key, price):
    api, stored = ApiClient(date), Book.objects.values_list("title", "year", "price")
    sent, links = {key: "Emma", "price": price}, None
    if date == V3:
        links = {"author": linkage("author", austen.pk)}
    else:
        sent["author_id"] = str(austen.pk)
    body = document("book", {**sent, "year": 1815}, relationships=links)
    url = api.post("/api/books", body)["Location"]
    pk = Book.objects.get().pk
    assert stored.get() == ("Emma", 1815, Decimal("9.99"))

    api.patch(url, document("book", {key: "Persuasion"}, id=pk))
    assert stored.get() == ("Persuasion", 1815, Decimal("9.99"))

    api.put(url, document("book", sent, id=pk, relationships=links))
    assert stored.get() == ("Emma", None, Decimal("9.99"))

    assert (api.delete(url).status_code, stored.count()) == (204, 0)


def test_every_revision_writes_authors(db, api_client, live_revision):
    api, key = api_client, "full_name" if live_revision == V1 else "name"
    url = api.post("/api/authors", document("author", {key: "Currer Bell"}))["Location"]
    pk = Author.objects.get(name="Currer Bell").pk
    for write, name in [(api.patch, "Charlotte Brontë"), (api.put, "Anne Brontë")]:
        write(url, document("author", {key: name}, id=pk))
        assert attributes(api.get(url))[key] == name
    assert (api.delete(url).status_code, Author.objects.count()) == (204, 0)


def test_every_live_revision_pages_through_all_books(austen, api_client, live_revision):
    books = [Book.objects.create(title=title, author=austen, price=1) for title in "ABC"]
    pages = api_client.pages("/api/books", {"page[size]": 2})
    ids = [[int(each["id"]) for each in page["data"]] for page in pages]
    assert ids == [[books[0].pk, books[1].pk], [books[2].pk]]


def test_moving_a_book_shows_its_new_author(emma, api_client):
    other = Author.objects.create(name="Mary Shelley")
    body = document("book", id=emma.pk, relationships={"author": linkage("author", other.pk)})
    response = api_client.patch(f"/api/books/{emma.pk}", body)
    assert attributes(response)["author_name"] == "Mary Shelley"


@pytest.mark.parametrize(
    ("name", "value", "status"),
    [
        ("title", " ", 400),
        ("price", "-1", 400),
        ("price", "1.001", 400),
        ("year", 40000, 400),
        ("genre", "jazz", 400),
        ("shelf_mark", "A-1", 409),
    ],
)
def test_a_refused_book_names_the_field_and_is_not_stored(emma, api_client, name, value, status):
    sent = {"title": "Persuasion", "price": "1", name: value}
    links = {"author": linkage("author", emma.author_id)}
    response = api_client.post("/api/books", document("book", sent, relationships=links))
    assert faults(response) == (status, [{"pointer": f"/data/attributes/{name}"}])
    assert Book.objects.count() == 1


@pytest.mark.parametrize(("author_id", "status"), [("999999", 404), ("abc", 400)])
def test_an_author_sent_as_an_attribute_is_checked(db, author_id, status):
    sent = {"title": "Emma", "author_id": author_id, "price": 1}
    response = ApiClient(V2).post("/api/books", document("book", sent))
    assert faults(response) == (status, [{"pointer": "/data/attributes/author_id"}])


def test_tags_are_linked_at_the_books_url_and_filter_the_list(emma):
    api, tag = ApiClient(V3), Tag.objects.create(name="satire")
    url, query = (
        f"/api/books/{emma.pk}/relationships/tags",
        {"filter": 'equals(tags.name,"satire")'},
    )
    for write, expected in [(api.post, [str(emma.pk)]), (api.delete, [])]:
        assert write(url, linkage("tag", [tag.pk])).status_code == 204
        assert [each["id"] for each in api.get("/api/books", query).json()["data"]] == expected


def test_no_route_shows_a_draft_review(emma):
    api, book = ApiClient(V3), f"/api/books/{emma.pk}"
    shown = emma.reviews.create(stars=5, text="Published.")
    draft = emma.reviews.create(stars=1, text="Unfinished.", is_draft=True)

    def ids(url, member="data"):
        return [int(each["id"]) for each in api.get(url).json()[member]]

    for url in ("/api/reviews", f"{book}/reviews", f"{book}/relationships/reviews"):
        assert ids(url) == [shown.pk]
    assert ids(f"{book}?include=reviews", "included") == [shown.pk]
    assert ids("/api/books?filter=equals(reviews.stars,5)") == [emma.pk]
    assert ids("/api/books?filter=equals(reviews.stars,1)") == []
    assert api.get(f"/api/reviews/{draft.pk}").status_code == 404


def test_an_author_with_books_cannot_be_deleted(emma, api_client, live_revision):
    response = api_client.delete(f"/api/authors/{emma.author_id}")
    assert (response.status_code, Author.objects.count()) == (409, 1)


def test_an_authors_books_are_counted_only_on_request(emma):
    api, url = ApiClient(V3), f"/api/authors/{emma.author_id}"
    plain = {"name": "Jane Austen", "birth_year": 1775}
    assert attributes(api.get(url)) == plain
    counted = api.get(url, {"additional-fields[author]": "book_count"})
    assert attributes(counted) == {**plain, "book_count": 1}


def test_a_newcomers_mistakes_say_what_to_send(api_client, db):
    bare = api_client.post("/api/authors", {"name": "Anonymous"}, revision="2024-09-01")
    undated = api_client.get("/api/authors", revision=None)
    assert [each.json()["errors"][0]["detail"] for each in (bare, undated)] == [
        'This field is required. Send {"data": {"type": "author", "attributes": {...}}}.',
        "Send a `revision` header with a date as YYYY-MM-DD, such as 2026-07-15.",
    ]
