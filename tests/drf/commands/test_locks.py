import json
import os
import shutil
from pathlib import Path

import pytest
from django.core.exceptions import ImproperlyConfigured

from apidto_drf import conf
from tests.drf.commands.notes import BareNote, LongerNote, Note, revision, viewset

FORMAT_1 = Path(__file__).with_name("format_1")


@pytest.fixture
def publish(serve, contracts):
    """`publish({"2022-01-01": Note})` serves one list with these revisions."""
    return lambda dtos: serve(notes=viewset(*(revision(*each) for each in dtos.items())))


@pytest.fixture
def locked(publish, run, contracts):
    publish({"2022-01-01": Note, "2024-01-01": Note})
    assert run("lock").code == 0
    return files(contracts)


def files(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


def broken(result):
    """The revisions that the breaking changes name."""
    changes = result.changes("breaking", "message")
    return {message.rpartition("(")[2][:-1] for breaking, message in changes if breaking}


def test_a_lock_is_the_document_of_a_stable_revision_and_a_format(publish, run, contracts):
    publish({"2022-01-01": Note, "2023-01-01.pre": LongerNote})
    assert run("lock") == (0, f"Wrote {contracts / '2022-01-01.json'}\n", "")
    expected = json.loads(run("openapi").out) | {"x-apidto-lock": {"format": 1}}
    assert {name: json.loads(text) for name, text in files(contracts).items()} == {
        "2022-01-01.json": expected
    }


def test_a_locks_bytes_do_not_depend_on_the_day(serve, run, contracts, travel):
    serve(notes=viewset(revision("2022-01-01", removal_date="2025-01-01"), revision("2024-01-01")))
    travel("2023-01-01")
    run("lock")
    before = files(contracts)
    shutil.rmtree(contracts)
    travel("2030-01-01")
    assert (run("lock").code, files(contracts)) == (0, before)


@pytest.mark.parametrize("newline", [b"\n", b"\r\n"])
def test_unchanged_code_passes_and_writes_nothing(locked, run, contracts, newline):
    for name, text in locked.items():
        (contracts / name).write_bytes(text.replace(b"\n", newline))
    (contracts / "README.json").write_text("Not a lock.")
    assert run("check", "--format", "json") == (0, "[]\n", "")
    assert run("lock") == (0, "The locks are up to date.\n", "")


def test_an_addition_passes_is_listed_and_can_be_locked(locked, publish, run, contracts):
    publish({"2022-01-01": Note, "2024-01-01": LongerNote})
    result = run("check")
    assert (result.code, "stars" in result.out) == (0, True)
    assert run("lock").code == 0
    assert [n for n, text in files(contracts).items() if text != locked[n]] == ["2024-01-01.json"]


def test_a_break_fails_the_check_and_a_refused_lock_writes_nothing(locked, publish, run, contracts):
    publish({"2022-01-01": LongerNote, "2024-01-01": BareNote, "2025-01-01": Note})
    result = run("check", "--format", "json")
    assert (result.code, broken(result)) == (1, {"revision 2024-01-01"})
    assert (run("lock").code, files(contracts)) == (1, locked)
    assert (run("lock", "--force").code, run("check").code) == (0, 0)


def test_a_new_revision_after_the_locks_may_break(locked, publish, run):
    publish({"2022-01-01": Note, "2024-01-01": Note, "2025-01-01": BareNote})
    result = run("check", "--format", "json")
    assert (result.code, result.err) == (0, "Not locked yet: 2025-01-01.\n")
    assert result.changes("message") == [
        ("now has the deprecation date 2025-01-01 (revision 2024-01-01)",),
        ("is now deprecated (revision 2024-01-01)",),
        ("was added (revision 2024-01-01)",),  # The Deprecation header.
    ]


@pytest.mark.parametrize("command", ["check", "lock"])
def test_a_new_revision_between_locks_must_keep_the_earlier(
    locked, publish, run, contracts, command
):
    publish({"2022-01-01": Note, "2023-01-01": BareNote, "2024-01-01": Note})
    result = run(command, "--format", "json")
    assert broken(result) == {"revision 2023-01-01, against the lock of 2022-01-01"}
    assert (result.code, files(contracts)) == (1, locked)


@pytest.mark.parametrize(
    "added", [{"2023-01-01": LongerNote}, {"2023-01-01.pre": BareNote}, {"2021-01-01": BareNote}]
)
def test_an_earlier_revision_that_breaks_no_client_passes(locked, publish, run, added):
    publish({"2022-01-01": Note, "2024-01-01": Note, **added})
    assert (run("check").code, run("lock").code) == (0, 0)


@pytest.mark.parametrize(("kept", "code"), [("2022-01-01", 0), ("2024-01-01", 1)])
def test_a_lock_holds_when_no_action_declares_its_date(locked, publish, run, kept, code):
    publish({kept: Note})
    assert (run("check").code, run("lock").code) == (code, code)


def test_no_locks_is_no_pass(publish, run, contracts):
    publish({"2022-01-01": Note})
    message = (
        f"{contracts} holds no locks, so nothing was checked. "
        "Run `manage.py apidto lock`, and commit its files.\n"
    )
    assert run("check") == (2, "", message)


@pytest.mark.parametrize("command", [["check"], ["lock"], ["lock", "--force"]], ids=" ".join)
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"x-apidto-lock": {"format": 2}}, "its format is 2, and this apidto reads up to 1"),
        ({"x-apidto-lock": {"format": "1"}}, "it has no x-apidto-lock format"),
        ({"x-apidto-lock": None}, "it has no x-apidto-lock format"),
        ({"info": {"version": "2024-01-01"}}, "it does not hold revision 2022-01-01"),
        ({"paths": None}, "paths"),
        ({"paths": {"/api/notes": {"get": 1}}}, ""),
        ({"components": {}}, ""),
        ("", ""),
        ('{"openapi": "3.1.0", "pa', ""),
        ("<<<<<<< HEAD\n{\n=======\n", ""),
    ],
)
def test_an_unusable_lock_is_named_and_left_alone(locked, run, contracts, command, damage, cause):
    path = contracts / "2022-01-01.json"
    whole = json.loads(path.read_text())
    path.write_text(damage if isinstance(damage, str) else json.dumps(whole | damage))
    before = files(contracts)
    code, out, err = run(*command)
    assert (code, out, err.count("\n"), files(contracts)) == (2, "", 1, before)
    assert err.startswith(str(path))
    assert cause in err


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_an_interrupted_lock_leaves_the_old_files(
    locked, publish, run, contracts, monkeypatch, error
):
    publish({"2022-01-01": LongerNote, "2024-01-01": LongerNote})
    synced = []

    def fsync(descriptor):
        synced.append(descriptor)
        if len(synced) == 2:
            raise error

    monkeypatch.setattr(os, "fsync", fsync)
    if isinstance(error, OSError):
        assert run("lock")[::2] == (2, f"Cannot write in {contracts}: No space left on device.\n")
    else:
        with pytest.raises(KeyboardInterrupt):
            run("lock")
    assert files(contracts) == locked


def test_a_file_in_the_directorys_place_is_named(publish, run, contracts):
    publish({"2022-01-01": Note})
    contracts.write_text("")
    assert run("lock") == (2, "", f"{contracts}: Not a directory.\n")


@pytest.mark.parametrize(("dto", "code"), [(Note, 0), (BareNote, 1)])
def test_a_lock_of_format_1_always_opens(publish, run, contracts, dto, code):
    """Users have files like this one. It is never written again."""
    shutil.copytree(FORMAT_1, contracts)
    publish({"2022-01-01": dto})
    assert run("check")[::2] == (code, "")


@pytest.mark.parametrize(
    ("base", "given", "expected"),
    [
        ("/site", {}, "/site/contracts"),
        (None, {}, "contracts"),
        ("/site", {"CONTRACTS_DIR": "api/locks"}, "/site/api/locks"),
        ("/site", {"CONTRACTS_DIR": Path("/locks")}, "/locks"),
    ],
)
def test_the_directory_is_under_base_dir(settings, base, given, expected):
    settings.BASE_DIR, settings.APIDTO = base, given
    assert conf.current().contracts_dir == Path(expected)


@pytest.mark.parametrize(
    "given", [{"CONTRACTS_DIR": ""}, {"CONTRACTS_DIR": 1}, {"DOCS_PERMISSION_CLASSES": "a.B"}]
)
def test_a_bad_setting_is_named(settings, given):
    settings.APIDTO = given
    with pytest.raises(ImproperlyConfigured, match=rf"APIDTO\['{next(iter(given))}'\] is"):
        conf.current()
