"""`apidto_drf` relies on no name that `apidto` marks as private."""

import ast
from pathlib import Path

import pytest

import apidto
import apidto_drf


def trees_of(package):
    root = Path(package.__file__).parent
    return {str(p.relative_to(root)): ast.parse(p.read_bytes()) for p in root.rglob("*.py")}


def is_private(name):
    return name.startswith("_") and name != "_" and not name.endswith("__")


def is_own(node):
    return isinstance(node, ast.Name) and node.id in ("self", "cls")


def defined_in(cls):
    """The private names that a class defines, with the attributes that it sets."""
    names = set()
    for node in cls.body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        names |= {getattr(each, "id", None) or getattr(each, "name", "") for each in targets}
    attributes = (node for node in ast.walk(cls) if isinstance(node, ast.Attribute))
    names |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    return set(filter(is_private, names))


def classes_in(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]


CLASSES = [cls for tree in trees_of(apidto).values() for cls in classes_in(tree)]
PRIVATE = {name for cls in CLASSES for name in defined_in(cls)}


def inherited_by(cls, imported):
    bases = {imported.get(ast.unparse(base).partition("[")[0]) for base in cls.bases}
    return {name for base in CLASSES if base.name in bases for name in defined_in(base)}


def trespasses(tree, own=frozenset()):
    """`own` holds the names that the package's own classes define too."""
    found, imported = set(), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "apidto":
            imported |= {each.asname or each.name: each.name for each in node.names}
            found |= set(filter(is_private, [*node.module.split("."), *imported.values()]))
        elif isinstance(node, ast.Attribute) and not is_own(node.value):
            direct = ast.unparse(node.value).partition(".")[0] in ("apidto", *imported)
            if is_private(node.attr) and (direct or node.attr in PRIVATE - own):
                found.add(node.attr)
    for cls in classes_in(tree):
        used = {node.attr for node in ast.walk(cls) if isinstance(node, ast.Attribute)}
        found |= (defined_in(cls) | used) & inherited_by(cls, imported)
    return found


def test_apidto_drf_uses_no_private_name_of_apidto():
    trees = trees_of(apidto_drf)
    own = {name for tree in trees.values() for c in classes_in(tree) for name in defined_in(c)}
    assert {path: found for path, tree in trees.items() if (found := trespasses(tree, own))} == {}


KIND = "from apidto.factories import AbstractDTO\nclass Kind(AbstractDTO[T]):\n    "


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("from apidto.dto.naming import _camel", "_camel"),
        ("from apidto.dto import naming\nnaming._camel(name)", "_camel"),
        ("revision.egress_dto_cls._model", "_model"),
        (KIND + "_traits = None", "_traits"),
        (KIND + "def _unset(cls): ...", "_unset"),
        (KIND + "def fields_of(cls): return cls._frame", "_frame"),
    ],
)
def test_an_import_a_read_and_an_override_are_each_found(source, name):
    assert trespasses(ast.parse(source)) == {name}
