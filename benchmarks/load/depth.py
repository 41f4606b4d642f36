"""What a deep page of a large table costs, against the first page."""

import json
import statistics
import time

from apidto.query import cursors
from benchmarks.load.database import Connection
from benchmarks.load.server import Server
from benchmarks.load.traffic import BOOKS, add_books

GOAL, MEMORY_GOAL, SIZE = 1.2, 1.05, 20
SECONDS_PER_SORT = 6
SORTS = {
    "title": "distinct",
    "-title": "distinct",
    "year": "nullable",
    "-year": "nullable",
    "price": "five values",
    "-price": "five values",
    "price,-year": "mixed",
}


def _order(sort: str) -> str:
    keys = (f"{key[1:]} DESC" if key[0] == "-" else key for key in sort.split(","))
    return ", ".join([*keys, "id"])


def _grow(sql: Connection, rows: int) -> int:
    add_books(sql, BOOKS + 1, rows)
    for sort in SORTS:
        sql.execute(f"CREATE INDEX ON library_book ({_order(sort)})")
    sql.execute("VACUUM ANALYZE library_book")
    return int(sql.execute("SELECT count(*) FROM library_book").fetchall()[0][0])


def _page_at(sql: Connection, sort: str, offset: int) -> tuple[str, list[str]]:
    """The path that following `next` leads to at this offset, and the ids that belong there."""
    path = f"books?sort={sort}&page[size]={SIZE}"
    rows = sql.execute(
        f"SELECT {sort.replace('-', '')}, id FROM library_book ORDER BY {_order(sort)} "
        f"OFFSET {max(offset - 1, 0)} LIMIT {SIZE + bool(offset)}"
    ).fetchall()
    if offset:
        mark = cursors.fingerprint(None, [*sort.split(","), "id"])
        path += f"&page[cursor]={cursors.encode(cursors.Cursor(rows.pop(0)), mark)}"
    return path, [str(row[-1]) for row in rows]


def _verdict(ratio: float, goal: float) -> str:
    return f"{'met' if ratio <= goal else 'MISSED'} (at most {goal})"


def run_depth(server: Server, sql: Connection, rows: int, rounds: int) -> list[str]:
    """Print the figures, and return the pages that held the wrong rows."""
    for sort in list(SORTS) * 8:
        server.send("GET", _page_at(sql, sort, SIZE)[0])
    before = max(server.memory().values())
    total, problems, worst = _grow(sql, rows), set(), 0.0
    print(f"\n{total} rows, pages of {SIZE}, medians of up to {rounds} interleaved rounds")
    print(f"{'sort':13}{'key':13}{'first, ms':>10}{'middle/first':>14}{'last/first':>12}")
    for sort, kind in SORTS.items():
        offsets = (0, total // 2, total - SIZE)
        pages = [_page_at(sql, sort, offset) for offset in offsets]
        times: list[list[float]] = [[] for _ in pages]
        until = time.monotonic() + SECONDS_PER_SORT
        for turn in range(rounds):
            for step in range(len(pages)):
                index = (turn + step) % len(pages)
                status, body, seconds = server.send("GET", pages[index][0])
                times[index].append(seconds)
                if status != 200 or [r["id"] for r in json.loads(body)["data"]] != pages[index][1]:
                    problems.add(f"sort={sort}: a wrong page at row {offsets[index]} ({status})")
            if time.monotonic() > until:
                break
        first, middle, last = map(statistics.median, times)
        worst = max(worst, last / first)
        print(f"{sort:13}{kind:13}{first * 1000:10.2f}{middle / first:14.2f}{last / first:12.2f}")
    after = max(server.memory().values())
    print(f"Worst last page / first page: {worst:.2f}, {_verdict(worst, GOAL)}")
    print(
        f"Largest worker: {before:.1f} MiB on the small table, {after:.1f} on the large: "
        f"{after / before:.2f}, {_verdict(after / before, MEMORY_GOAL)}"
    )
    return sorted(problems)
