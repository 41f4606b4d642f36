"""The named schemas of a document."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from itertools import count
from typing import Any, TypeAlias

import attrs

Schema: TypeAlias = dict[str, Any]

_PREFIX = "#/components/schemas/"


@attrs.define(eq=False)
class Component:
    """Stands for its own reference until all are known, since a name depends on the others."""

    name: str
    variant: str
    module: str
    schema: Schema | None = None
    recursive: bool = False


class Components:
    def __init__(self) -> None:
        self._by_key: dict[Hashable, Component] = {}
        self._by_name: dict[tuple[str, str], list[Component]] = {}

    def ref(
        self,
        key: Hashable,
        name: str,
        build: Callable[[], Schema],
        variant: str = "",
        module: str = "",
    ) -> Schema:
        """`variant` and `module` join the name only where another schema has it too."""
        if key in self._by_key:
            found = self._by_key[key]
            found.recursive |= found.schema is None
            return {"$ref": found}
        new = self._by_key[key] = Component(re.sub(r"[^A-Za-z0-9._-]", "_", name), variant, module)
        new.schema = build()
        alike = self._by_name.setdefault((new.name, module), [])
        same = None if new.recursive else next((c for c in alike if c.schema == new.schema), None)
        if same is None:
            alike.append(new)
        self._by_key[key] = same or new
        return {"$ref": same or new}

    def adopt(self, schema: Mapping[str, Any], owner: type) -> Schema:
        """A project's own schema. Its `$defs` become components, for `#` is now the document."""
        targets = {
            f"#/$defs/{name}": (name, each) for name, each in schema.get("$defs", {}).items()
        }
        targets["#"] = (owner.__name__, {k: v for k, v in schema.items() if k != "$defs"})

        def reference(pointer: str) -> Any:
            name, target = targets[pointer]
            key = (owner, repr(schema), pointer)
            return self.ref(key, name, lambda: copied(target), module=owner.__module__)["$ref"]

        def copied(value: Any, key: str = "") -> Any:
            if isinstance(value, Mapping):
                return {name: copied(item, name) for name, item in value.items()}
            if isinstance(value, list | tuple):
                return list(map(copied, value))
            points = isinstance(value, str) and (key == "$ref" or value != "#") and value in targets
            return reference(value) if points else value

        adopted: Schema = copied(targets["#"][1])
        return adopted

    def _names(self) -> dict[Component, str]:
        everyone = [each for alike in self._by_name.values() for each in alike]
        names = {each: each.name for each in everyone}
        qualifiers: list[tuple[Callable[[Component], str], str]] = [
            (lambda each: re.sub(r"[^A-Za-z0-9._]", "_", each.module), "{1}.{0}"),
            (lambda each: each.variant, "{0}{1}"),
        ]
        for qualifier, form in qualifiers:
            spread = Counter(name for name, _ in {(names[c], qualifier(c)) for c in everyone})
            for each in everyone:
                if spread[names[each]] > 1 and not names[each].endswith(qualifier(each)):
                    names[each] = form.format(names[each], qualifier(each))
        taken: set[str] = set()
        for each, name in names.items():
            numbered = (f"{name}_{number}" for number in count(2))
            names[each] = name if name not in taken else next(n for n in numbered if n not in taken)
            taken.add(names[each])
        return names

    def finish(self, document: dict[str, Any]) -> dict[str, Any]:
        """The document with its schemas, and with text for each reference."""
        names = self._names()

        def resolved(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: resolved(item) for key, item in value.items()}
            if isinstance(value, list):
                return list(map(resolved, value))
            return _PREFIX + names[value] if isinstance(value, Component) else value

        schemas = {names[each]: each.schema for each in sorted(names, key=names.__getitem__)}
        components = {"schemas": schemas, **document["components"]}
        finished: dict[str, Any] = resolved({**document, "components": components})
        return finished
