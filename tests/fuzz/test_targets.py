"""A short run of each target on mutated seeds. `python -m tests.fuzz` runs them for longer."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fuzz import api, targets
from tests.fuzz.corpus import CURSORS, DOCUMENTS, FILTERS, FORMS, SEEDS, WORDS

pytestmark = [pytest.mark.django_db, pytest.mark.urls("tests.fuzz.api")]

PIECES = (rb"[\w.+-]+(?::\d[\w.+-]*)*", rb'"[^"]*"|\[[^\[\]]*\]|\d+', rb"(?s).|\Z")


@pytest.fixture(autouse=True)
def rows(db):
    api.add_rows()


@st.composite
def mutated(draw, seeds):
    """Whole words and values are replaced, so that most inputs get past the syntax."""
    data = draw(st.sampled_from(seeds))
    for _ in range(draw(st.integers(1, 3))):
        spans = [found.span() for found in re.finditer(draw(st.sampled_from(PIECES)), data)]
        start, end = draw(st.sampled_from(spans or [(0, 0)]))
        data = data[:start] + draw(st.sampled_from(WORDS) | st.binary(max_size=3)) + data[end:]
    return data


@pytest.mark.parametrize("target", SEEDS, ids=lambda target: target.__name__)
@settings(max_examples=120)
@given(data=st.data())
def test_mutated_input_is_served_or_refused(target, data):
    target(data.draw(mutated(SEEDS[target])))


def test_the_seeds_are_served_so_that_their_mutations_reach_the_handlers(monkeypatch):
    send, refused = targets.send, []

    def watched(method, path, *args, **options):
        document = send(method, path, *args, **options)
        # In memory an id is text, so the cursors that suit SQL may be refused there.
        if path != "/fuzz/held":
            refused.extend((document or {}).get("errors", []))
        return document

    monkeypatch.setattr(targets, "send", watched)
    for target, seeds in {
        targets.filter_request: FILTERS,
        targets.cursor_request: [seed for seed in CURSORS if not seed.endswith('"1"]')],
        targets.document_request: DOCUMENTS,
        targets.form_request: FORMS,
    }.items():
        for seed in seeds:
            target(seed.encode())
    assert refused == []
