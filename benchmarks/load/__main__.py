"""Exits 1 if a write is lost or stored in part, or an answer is wrong; 2 if it cannot run."""

import argparse
import os
import signal
import sys
import tempfile

import psycopg

from benchmarks.load.database import DEFAULT_URL, CannotRun, scratch_database, server_at
from benchmarks.load.depth import run_depth
from benchmarks.load.server import serving
from benchmarks.load.traffic import run_traffic, seed

# Each option's default, least value, greatest value and meaning.
OPTIONS = {
    "seconds": (20, 2, 600, "how long the mixed traffic lasts"),
    "workers": (2, 2, 16, "gunicorn's workers"),
    "clients": (8, 1, 64, "requests in flight"),
    "rows": (1_000_000, 1000, 10_000_000, "books in the large table"),
    "rounds": (150, 1, 1000, "timings of each page"),
}


def _arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    for name, (default, _, _, meaning) in OPTIONS.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"{meaning} ({default})")
    arguments = parser.parse_args(argv)
    for name, (_, least, most, _) in OPTIONS.items():
        if not least <= getattr(arguments, name) <= most:
            parser.error(f"--{name} must be from {least} to {most}.")
    return arguments


def main(argv: list[str] | None = None) -> int:
    arguments = _arguments(argv)
    with tempfile.TemporaryFile() as log:
        try:
            with (
                scratch_database(server_at(os.environ.get("DATABASE_URL") or DEFAULT_URL)) as db,
                serving(db, arguments.workers, log) as server,
                psycopg.connect(**db, autocommit=True) as sql,
            ):
                seed(sql)
                problems = run_traffic(server, sql, arguments.seconds, arguments.clients)
                problems += run_depth(server, sql, arguments.rows, arguments.rounds)
        except (CannotRun, psycopg.Error) as error:
            log.seek(0)
            print(log.read()[-4000:].decode(errors="replace"), error, sep="", file=sys.stderr)
            return 2
    for problem in problems:
        print(f"FAILED: {problem}")
    if not problems:
        print(
            "\nEach acknowledged write is stored, none is stored in part, and each page is right."
        )
    return 1 if problems else 0


if __name__ == "__main__":
    # Unwinding stops gunicorn and drops the database.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    sys.exit(main())
