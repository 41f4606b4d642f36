"""The public API as lines of text, which depend on no version of Python or of a dependency."""

import argparse
import dis
import inspect
import re
import typing
from enum import Enum
from importlib import import_module
from pathlib import Path

import attrs
from django.core.management.base import CommandParser
from django.test import override_settings

import apidto
from apidto.__main__ import _parser
from apidto.dto.faults import Fault
from apidto.dto.fields import FieldOptions
from apidto.filters import where
from apidto_drf import conf, urls
from apidto_drf.management.commands.apidto import Command
from apidto_drf.testing import fixtures

ROOT = Path(__file__).parents[1]
MODULES = [
    "apidto",
    "apidto.common_validators",
    "apidto.filters",
    "apidto.factories",
    "apidto_drf",
    "apidto_drf.testing",
]
# No underscore marks these, because other modules of apidto use them. They are not promised.
INTERNAL = {
    "APIConverter": {"for_orjson", "max_faults", "naive_zone", "reader", "writer"}
    | {"check_hook", "table_reader", "table_writer", "write_any"},
    "ApiRequest": {"body"},
    "ApiRouter": {"trailing_slash"},
    "Fault": {"kind", "path", "under"},
    "ValidationError": {"of", "under"},
    "Where": {"field"},
}
BUILT_BY_APIDTO = {"DTOData", "Fault", "Revision", "Where"}
# Promised, whether or not some version of a base class has the name too.
PROMISED = {"query", "request", "revision"}
# A named tuple that users could unpack could never gain a field.
UNPROMISED_BASES = (object, tuple, typing.Generic)
OPERATORS = {"__and__", "__or__", "__invert__", "__len__"}


def is_ours(cls):
    return cls.__module__.partition(".")[0] in ("apidto", "apidto_drf")


def signature(function, *, without=(), factories=None):
    def plain(parameter):
        default = parameter.default
        if default is attrs.NOTHING and parameter.name in (factories or {}):
            default = factories[parameter.name]()
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([plain(p) for p in parameters if p.name not in without]))


def constructor(cls):
    if issubclass(cls, tuple):
        return signature(cls)
    if "__init__" not in vars(cls) or issubclass(cls, Enum) or cls.__name__ in BUILT_BY_APIDTO:
        return ""
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    factories = {f.name: f.default.factory for f in fields if isinstance(f.default, attrs.Factory)}
    return signature(cls.__init__, without={"self"}, factories=factories)


def member(cls, name):
    value = inspect.getattr_static(cls, name, attrs.NOTHING)
    if isinstance(value, classmethod | staticmethod):
        return f"@{type(value).__name__} {name}{signature(getattr(cls, name))}"
    if inspect.isfunction(value):
        return name + signature(value, without={"self"})
    return f"{name} = {value!r}" if isinstance(value, str | int | None) else name


def assigned_in_init(cls):
    steps = dis.get_instructions(cls.__init__) if "__init__" in vars(cls) else ()
    return {step.argval for step in steps if step.opname == "STORE_ATTR"}


def members(cls):
    """What a class adds to its bases. To override a method or a name of DRF's adds nothing."""
    if issubclass(cls, Enum):
        return [f"{each.name} = {each.value!r}" for each in cls]
    names = {*vars(cls), *inspect.get_annotations(cls), *assigned_in_init(cls)}
    constants = {name for name, value in vars(cls).items() if isinstance(value, str | int)}
    for base in cls.__mro__[1:]:
        names -= set(dir(base)) - (constants if is_ours(base) else PROMISED | OPERATORS)
    names -= INTERNAL.get(cls.__name__, set())
    return [member(cls, name) for name in sorted(names) if name[0] != "_" or name in OPERATORS]


def keywords(function):
    """The names behind `**options`, which its overloads and `Unpack[...]` give."""
    names = set()
    for variant in typing.get_overloads(function) or [function]:
        for hint in variant.__annotations__.values():
            if typing.get_origin(hint) is typing.Unpack:
                names |= {*typing.get_args(hint)[0].__annotations__, *variant.__annotations__}
    defaults = {each.name: f"={each.default!r}" for each in attrs.fields(FieldOptions)}
    names -= {"return", *inspect.signature(function).parameters}
    return [f"keyword {name}{defaults.get(name, '')}" for name in sorted(names)]


def describe(name, value):
    """A name with its signature, and then what it holds, indented."""
    head, body = name, []
    if inspect.isfunction(value):
        head += signature(value, without=INTERNAL.get(name, ()))
        body = keywords(value)
    elif inspect.isclass(value) and is_ours(value):
        head += constructor(value)
        bases = [b.__name__ for b in value.__bases__ if b not in UNPROMISED_BASES]
        body = [f"extends {', '.join(bases)}"] * bool(bases) + members(value)
    return [head, *(f"    {line}" for line in body)]


def names_in(module_name):
    module = import_module(module_name)
    return [line for n in sorted(module.__all__) for line in describe(n, getattr(module, n))]


def settings_with_defaults():
    with override_settings(APIDTO={}, BASE_DIR=None):
        config = conf.current()
    for name in sorted(conf.SETTINGS):
        value = getattr(config if hasattr(config, name.lower()) else config.limits, name.lower())
        yield f"{name} = {str(value) if isinstance(value, Path) else value!r}"


def _arguments(parser):
    for action in parser._actions:
        if action.dest == "help" or action.help == argparse.SUPPRESS:
            continue
        value = "|".join(action.choices or ()) or action.metavar
        words = " ".join(filter(None, [*action.option_strings, value]))
        yield f"[{words}]" if action.option_strings else words


def commands():
    manage = CommandParser()
    Command().add_arguments(manage)
    for program, parser in (("manage.py apidto", manage), ("apidto", _parser())):
        (subcommands,) = (each for each in parser._actions if each.dest == "command")
        for name, subparser in subcommands.choices.items():
            yield " ".join([program, name, *_arguments(subparser)])
            for action in subparser._actions:
                if action.choices:
                    yield f"    {action.option_strings[0]} defaults to {action.default}"


def docs_urls():
    for pattern in urls.urlpatterns:
        name = f" {urls.app_name}:{pattern.name}" if pattern.name else ""
        if not str(pattern.pattern).startswith("assets/"):  # Only the page itself asks for these.
            yield f"/{pattern.pattern}{name}"


def error_codes():
    kinds = [apidto.ApiError]
    for kind in kinds:
        kinds += filter(is_ours, kind.__subclasses__())
    return sorted({f"{kind.status} {kind.code} {kind.title!r}" for kind in kinds})


def check_ids():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("apidto_drf/**/*.py"))
    return sorted(set(re.findall(r'"(apidto\.[EW]\d+)"', source)))


def surface():
    return {name: names_in(name) for name in MODULES} | {
        "returned, not exported": describe("Where", type(where("a"))) + describe("Fault", Fault),
        "fixtures": sorted(fixtures.__all__),
        "settings": list(settings_with_defaults()),
        "commands": list(commands()),
        "docs URLs": list(docs_urls()),
        "error codes": error_codes(),
        "check ids": check_ids(),
    }
