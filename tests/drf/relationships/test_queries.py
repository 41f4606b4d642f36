"""Filters and sorts through relationships, in SQL and in memory."""

from urllib.parse import parse_qs, urlsplit

import pytest

from tests.app.models import museum as m
from tests.drf.relationships import museum
from tests.drf.relationships.museum import FORMS, VIEWSETS, ids_in, uid

ALL = {"paintings": ["1", "2", "3", "4", "10"], "painters": ["p1", "p2", "p3"]}
FILTERS = [
    ("paintings", 'equals(painter_name,"Painter 1")', "1 4"),
    ("paintings", 'equals(painter_name,"Painter 9")', ""),
    ("paintings", "equals(painter_name,null)", "2 3"),
    ("paintings", "has(town_name)", "1 4"),
    ("paintings", "equals(memoir_name,null)", "2 3 10"),
    ("paintings", 'any(motif_name,["Motif 1","Motif 2"])', "1 3 4"),
    ("paintings", 'equals(motif_name,"Motif 9")', ""),
    ("paintings", "equals(motif_name,null)", ""),
    ("paintings", 'and(equals(motif_name,"Motif 1"),equals(motif_name,"Motif 2"))', "1"),
    ("paintings", 'equals(motif_label,"m2")', "1 3"),
    ("paintings", "has(salon_name)", "1 2 10"),
    ("paintings", "equals(salon_size,3)", "1 2"),
    ("paintings", "has(pupil_name)", "1 4"),
    ("paintings", "equals(pupil_name,null)", ""),
    ("paintings", 'equals(rival_name,"Painter 1")', "1 2"),
    ("paintings", "equals(rival_name,null)", "1 2"),
    ("paintings", "equals(rival_pupil,null)", ""),
    ("paintings", 'contains-all(motif_names,["Motif 1","Motif 2"])', "1"),
    ("paintings", 'equals(motif_names,["Motif 2","Motif 1"])', "1"),
    ("paintings", "equals(motif_names,[])", "2 10"),
    ("paintings", "has(motif_names)", "1 3 4"),
    ("paintings", 'any(painter,["p2","p9"])', "10"),
    ("paintings", "equals(painter,null)", "2 3"),
    ("paintings", 'any(motifs,["m1","m2"])', "1 3 4"),
    ("paintings", 'equals(motifs,"m9")', ""),
    ("paintings", f'equals(salons,"{uid(1)}")', "1 2"),
    ("paintings", "has(siblings)", "1 4 10"),
    ("paintings", 'equals(siblings,"4")', "1 4"),
    ("paintings", "or(has(pupil_name),equals(painter,null))", "1 2 3 4"),
    ("painters", 'equals(teacher,"p1")', "p2"),
    ("painters", "has(teacher)", "p2"),
    ("painters", "has(pupils)", "p1"),
    ("painters", 'any(friends,["p1","p9"])', "p2"),
    ("painters", 'equals(town,"t1")', "p1"),
    ("painters", "has(memoir)", "p1"),
    ("painters", f'equals(memoir,"{uid(9)}")', ""),
    ("painters", 'any(paintings,["1","4","9"])', "p1"),
    ("painters", 'equals(motifs,"m2")', "p1"),
]
SORTS = [
    ("paintings", "painter_name", "1 4 10 2 3"),
    ("paintings", "-painter_name", "2 3 10 1 4"),
    ("paintings", "-town_name,painter_name", "10 2 3 1 4"),
    ("paintings", "memoir_name,-painter_name", "1 4 2 3 10"),
    ("painters", "teacher_name", "p2 p1 p3"),
    ("painters", "-memoir_name,-name", "p3 p2 p1"),
]


@pytest.fixture
def api(db, serve):
    museum.furnish()
    return serve(**VIEWSETS)


def walk(api, prefix, form, size=2, **query):
    return [*api.pages(f"/api/{prefix}", {"page[size]": size, **query}, HTTP_FORM=form)]


def found(pages):
    return [each for page in pages for each in ids_in(page["data"])]


def delete_hidden():
    for model in (m.Birthplace, m.Painter, m.Memoir, m.Motif, m.Salon, m.Painting):
        model.objects.filter(hidden=True).delete()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("prefix", "condition", "expected"), FILTERS)
def test_a_filter_and_its_negation_split_the_rows(api, prefix, condition, expected, form):
    others = [each for each in ALL[prefix] if each not in expected.split()]
    assert found(walk(api, prefix, form, filter=condition)) == expected.split()
    assert found(walk(api, prefix, form, filter=f"not({condition})")) == others


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("prefix", "sort", "expected"), SORTS)
def test_a_sort_pages_forwards_and_backwards(api, prefix, sort, expected, form):
    pages = walk(api, prefix, form, 1, sort=sort)
    assert found(pages) == expected.split()
    back = api.pages(pages[-1]["links"]["prev"], link="prev", HTTP_FORM=form)
    assert found(back) == expected.split()[-2::-1]


@pytest.mark.parametrize("form", FORMS)
def test_deleting_the_hidden_rows_changes_no_value_order_or_cursor(api, form):
    def seen():
        pages = [p for prefix, sort, _ in SORTS for p in walk(api, prefix, form, 1, sort=sort)]
        return [
            (page["data"][0]["attributes"], parse_qs(urlsplit(page["links"]["next"] or "").query))
            for page in pages
        ]

    before = seen()
    delete_hidden()
    assert seen() == before


@pytest.mark.parametrize("form", FORMS)
def test_a_filter_narrows_the_primary_data_and_not_its_linkage(api, form):
    (page,) = walk(api, "paintings", form, filter='equals(motifs,"m2")', include="motifs")
    assert museum.linkage_of(page["data"], "motifs") == {"1": ["m1", "m2"], "3": ["m2"]}
