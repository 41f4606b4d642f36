import json
import sys

import pytest

from apidto.openapi.compare import Unreadable, read_document

HEAD = "openapi: 3.1.0\npaths: {}\n"
DOCUMENT = {"openapi": "3.1.0", "paths": {}, "x": "é"}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(data, name="api.yaml"):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_document(name)

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("text", [HEAD + "x: é\n", json.dumps(DOCUMENT, indent=1)])
def test_encodings_and_line_ends_read_alike(read, text, encoding):
    assert read(text.replace("\n", "\r\n").encode(encoding), "api") == DOCUMENT


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("{200: a, on: b, no: c, null: d}", {"200": "a", "on": "b", "no": "c", "null": "d"}),
        ("[2024-01-01, NO, 12:30, =, 1_000]", ["2024-01-01", "NO", "12:30", "=", "1_000"]),
        ("[1e3, -2, 0x10, ~, True, '1', !!str 2]", [1000.0, -2, 16, None, True, "1", "2"]),
        ("{required: yes, maximum: 1_000}", {"required": True, "maximum": 1000}),
        ("{default: off, type: boolean}", {"default": False, "type": "boolean"}),
        ("{default: off, type: string}", {"default": "off", "type": "string"}),
        ("[&a {k: 1, j: 1}, {k: 2, <<: *a}]", [{"k": 1, "j": 1}, {"k": 2, "j": 1}]),
    ],
)
def test_yaml_gives_json_values(read, text, value):
    assert json.dumps(read(f"{HEAD}x: {text}")["x"]) == json.dumps(value)


def test_yaml_may_start_with_a_brace_and_leave_its_version_unquoted(read):
    assert read("{openapi: 3.0, paths: {}}") == {"openapi": "3.0", "paths": {}}


BOMB = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]\n" for n in range(9))
TOWER = "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(300))
DEEP = "it nests more than 200 levels deep"
CAUSES = [
    ("json", " \n", "the file is empty"),
    ("json", '{\n"a": "b', "invalid JSON at line 2, column 6: Unterminated string starting"),
    ("json", '{"a": 1, "a": 2}', "the key 'a' appears twice in one object"),
    ("json", "[]", "not an OpenAPI document: the top level is not an object"),
    ("json", "{}", "not an OpenAPI document: it has no 'openapi' member"),
    ("json", "[" * 201 + "]" * 201, DEEP),
    ("json", "[" * 100_000, DEEP),
    ("yaml", "a: " + "[" * 100_000, f"{DEEP} (line 1)"),
    ("yaml", TOWER, f"{DEEP} (line 200)"),
    ("yaml", BOMB, "its aliases expand to more than 5,000,000 values (line 8)"),
    ("yaml", "a: &a [*a]", "the alias *a is inside its own anchor. Use a $ref (line 1)"),
    ("yaml", "a: *b", "the alias *b has no anchor before it (line 1)"),
    ("yaml", "200: a\n'200': b", "the key '200' appears twice in one mapping (line 2)"),
    ("yaml", "a: !include b.yaml", "the tag !include is not supported (line 1)"),
    ("yaml", f"{HEAD}---\n{HEAD}", "it holds 2 YAML documents, not one"),
    ("yaml", "a: 1\nb: é".encode("cp1252"), "line 2 is not valid UTF-8. Save the file as UTF-8."),
    ("yaml", "swagger: '2.0'", "Swagger 2.0 is not supported. Convert it to OpenAPI 3.0 or 3.1."),
    ("yaml", "openapi: 3.2.0", "OpenAPI 3.2.0 is not supported, only 3.0 and 3.1"),
]


@pytest.mark.parametrize(("suffix", "data", "cause"), CAUSES, ids=[row[2] for row in CAUSES])
def test_what_cannot_be_read_names_the_file_and_the_cause(read, suffix, data, cause):
    with pytest.raises(Unreadable) as caught:
        read(data, f"api.{suffix}")
    assert str(caught.value) == f"api.{suffix}: {cause}"


def test_a_yaml_syntax_error_gives_its_place(read):
    with pytest.raises(Unreadable, match=r"^api.yaml: invalid YAML at line 2, column 1: .* tabs.$"):
        read("a:\n\tb: 1")


def test_only_yaml_needs_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "yaml", None)
    assert read(json.dumps(DOCUMENT), "api.json") == DOCUMENT
    with pytest.raises(Unreadable) as caught:
        read(HEAD)
    assert str(caught.value) == "api.yaml: reading YAML needs the `yaml` extra: pip install PyYAML"
