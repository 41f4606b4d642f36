"""`manage.py apidto`."""

import sys
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.core.management.base import BaseCommand, CommandError, CommandParser

from apidto.errors import DeclarationError, listed, quoted
from apidto.openapi.compare import FORMATS, Change, Unreadable, render
from apidto.revisions import dates
from apidto.revisions.dates import RevisionDate
from apidto_drf import conf
from apidto_drf.management.lifecycle import lifecycle_table
from apidto_drf.openapi.changelog import changelog
from apidto_drf.openapi.contracts import Contracts, plain_document
from apidto_drf.openapi.documents import revision_dates
from apidto_drf.openapi.locks import Document, as_json, write_locks

BREAKING, UNUSABLE = 1, 2


class Command(BaseCommand):
    help = "Prints the API's documents and revisions, and guards it against breaking changes."

    def add_arguments(self, parser: CommandParser) -> None:
        commands = parser.add_subparsers(dest="command", required=True)

        def add(name: str, text: str) -> ArgumentParser:
            added: ArgumentParser = commands.add_parser(name, help=text, description=text)
            # People put Django's own options last, where only the subcommand's parser sees them.
            for option in ("--settings", "--pythonpath"):
                added.add_argument(option, default=SUPPRESS, help=SUPPRESS)
            for flag in ("--traceback", "--no-color", "--force-color", "--skip-checks"):
                added.add_argument(flag, action="store_true", default=SUPPRESS, help=SUPPRESS)
            added.add_argument("-v", "--verbosity", type=int, default=SUPPRESS, help=SUPPRESS)
            return added

        openapi = add("openapi", "Print the OpenAPI document of a revision.")
        openapi.add_argument("--revision", metavar="DATE", help="The newest stable by default.")
        openapi.add_argument("--format", choices=("json", "yaml"), default="json")
        add("revisions", "List each action's revisions, with their lifecycle.")
        diff = add("diff", "List the changes between two revisions. Exit 1 if one breaks clients.")
        diff.add_argument("old", metavar="OLD")
        diff.add_argument("new", metavar="NEW")
        lock = add("lock", "Record each stable revision in CONTRACTS_DIR.")
        lock.add_argument("--force", action="store_true", help="Record breaking changes too.")
        check = add("check", "Exit 1 if the code breaks a locked revision.")
        for comparison in (diff, lock, check):
            comparison.add_argument("--format", choices=list(FORMATS), default="text")

    def check(self, *args: Any, **kwargs: Any) -> None:
        """Django's system checks exit 1, which here means a breaking change."""
        try:
            super().check(*args, **kwargs)
        except CommandError as error:
            error.returncode = UNUSABLE
            raise
        except (DeclarationError, ImproperlyConfigured) as error:
            raise _unusable(str(error)) from error

    def handle(self, *args: Any, command: str, **options: Any) -> None:
        try:
            getattr(self, f"_{command}")(options)
        except (Unreadable, DeclarationError, ImproperlyConfigured) as error:
            raise _unusable(str(error)) from error

    def _openapi(self, options: dict[str, Any]) -> None:
        given = options["revision"]
        document = plain_document(_stable()[-1] if given is None else _revision(given))
        self.stdout.write(_as_yaml(document) if options["format"] == "yaml" else as_json(document))

    def _revisions(self, options: dict[str, Any]) -> None:
        _declared()
        self.stdout.write(lifecycle_table(dates.today()))

    def _diff(self, options: dict[str, Any]) -> None:
        old, new = (plain_document(_revision(options[side])) for side in ("old", "new"))
        if self._report(changelog(old, new), options):
            sys.exit(BREAKING)

    def _check(self, options: dict[str, Any]) -> None:
        contracts = Contracts(conf.current().contracts_dir)
        if not contracts.locks:
            raise _unusable(
                f"{contracts.directory} holds no locks, so nothing was checked. "
                "Run `manage.py apidto lock`, and commit its files."
            )
        breaks = self._report(contracts.changes(dates.today()), options)
        if unlocked := contracts.unlocked:
            names = ", ".join(map(str, unlocked))
            self.stderr.write(f"Not locked yet: {names}.", self.style.WARNING)
        if breaks:
            sys.exit(BREAKING)

    def _lock(self, options: dict[str, Any]) -> None:
        contracts = Contracts(conf.current().contracts_dir)
        if not contracts.locks:
            _stable()
        changes = contracts.changes(dates.today())
        quiet = not changes and options["format"] != "json"
        if not quiet and self._report(changes, options) and not options["force"]:
            raise CommandError(
                "Nothing was locked, for this breaks a locked revision. "
                "Make the change in a new revision, or record it with --force.",
                returncode=BREAKING,
            )
        try:
            written = write_locks(contracts.directory, contracts.documents)
        except OSError as error:
            raise _unusable(f"Cannot write in {contracts.directory}: {error.strerror}.") from error
        lines = "\n".join(f"Wrote {path}" for path in written) or "The locks are up to date."
        (self.stderr if options["format"] == "json" else self.stdout).write(lines, str)

    def _report(self, changes: list[Change], options: dict[str, Any]) -> bool:
        """Prints the changes, and tells whether one is breaking."""
        self.stdout.write(render(changes, options["format"]))
        return any(change.breaking for change in changes)


def _unusable(message: str) -> CommandError:
    return CommandError(message, returncode=UNUSABLE)


def _declared() -> list[RevisionDate]:
    if declared := revision_dates():
        return declared
    raise _unusable("No routed action declares a revision. Add the router's URLs to the URLconf.")


def _stable() -> list[RevisionDate]:
    if stable := [each for each in _declared() if not each.pre]:
        return stable
    raise _unusable(f"No revision is stable yet. Revisions: {listed(map(str, _declared()))}.")


def _revision(text: str) -> RevisionDate:
    """Any date that a client may send will do, whether or not an action declares it."""
    declared = _declared()
    known = f"Revisions: {', '.join(map(str, declared))}."
    try:
        revision = RevisionDate.parse(text)
    except ValueError:
        raise _unusable(f"{quoted(text)} is not YYYY-MM-DD or YYYY-MM-DD.pre. {known}") from None
    if not any(map(revision.sees, declared)):
        raise _unusable(f"The API does not exist at {revision}. {known}")
    return revision


def _as_yaml(document: Document) -> str:
    try:
        import yaml
    except ImportError:
        raise _unusable("YAML needs the `yaml` extra: pip install PyYAML") from None
    return yaml.safe_dump(document, sort_keys=False)
