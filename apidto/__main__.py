"""The `apidto` command, which needs no Django settings."""

import argparse
import os
import sys
from collections.abc import Sequence

from apidto.openapi.compare import (
    FORMATS,
    Change,
    Incomparable,
    Unreadable,
    compare,
    read_document,
    render,
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="apidto", description="Work with OpenAPI documents.")
    diff = parser.add_subparsers(dest="command", required=True).add_parser(
        "diff",
        help="list the changes between two OpenAPI documents",
        description="List the changes between two OpenAPI 3.0 or 3.1 documents, breaking first.",
        epilog="Exits 0 if nothing breaks, 1 if something does, and 2 if a file cannot be read.",
    )
    diff.add_argument("old", metavar="OLD", help="the JSON or YAML document that clients rely on")
    diff.add_argument("new", metavar="NEW", help="the document that replaces it")
    diff.add_argument("--format", choices=FORMATS, default="text", help="default: text")
    return parser


def _diff(old: str, new: str) -> list[Change]:
    try:
        return compare(read_document(old), read_document(new))
    except Incomparable as error:
        files = {"old": old, "new": new, None: f"{old} and {new}"}
        raise Unreadable(f"{files[error.side]}: {error.cause}") from error


def _write(text: str) -> None:
    """Neither a narrow encoding nor a closed pipe may change the exit status."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(argv)
    try:
        changes = _diff(options.old, options.new)
    except Unreadable as error:
        print(error, file=sys.stderr)
        return 2
    _write(render(changes, options.format))
    return 1 if any(change.breaking for change in changes) else 0


if __name__ == "__main__":
    sys.exit(main())
