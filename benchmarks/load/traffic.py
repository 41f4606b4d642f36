"""Mixed reads and writes, while a worker is killed and the connections are cut."""

import random
import statistics
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from benchmarks.load.database import Connection, cut_connections
from benchmarks.load.ledger import IN_DOUBT, Stored, Write, violations
from benchmarks.load.server import Server

TAGS, BOOKS, STEPS = 50, 500, 20
KILLS = (5, 11)


class Sample(NamedTuple):
    status: int
    seconds: float
    write: Write | None


def seed(sql: Connection) -> None:
    sql.execute("INSERT INTO library_author (name) VALUES ('Author')")
    sql.execute(f"INSERT INTO library_tag (name) SELECT n FROM generate_series(1, {TAGS}) n")
    add_books(sql, 1, BOOKS)


def add_books(sql: Connection, first: int, last: int) -> None:
    """Titles differ, a tenth of the years are null, and there are five prices."""
    sql.execute(
        "INSERT INTO library_book (title, year, price, author_id, genre, in_print, summary, "
        "added_at) SELECT 'Book ' || lpad(n::text, 8, '0'), "
        "CASE WHEN mod(n, 10) > 0 THEN 1800 + mod(n, 211) END, 5 + mod(n / 7, 5), "
        "1, 'novel', true, '', now() FROM generate_series(%s::int, %s::int) n",
        (first, last),
    )


def _write(server: Server, title: str, tags: list[int]) -> Sample:
    relationships = {
        "author": {"data": {"type": "author", "id": "1"}},
        "tags": {"data": [{"type": "tag", "id": str(tag)} for tag in tags]},
    }
    attributes = {"title": title, "price": "7.00"}
    data = {"type": "book", "attributes": attributes, "relationships": relationships}
    status, _, seconds = server.send("POST", "books", {"data": data})
    return Sample(status, seconds, Write(title, frozenset(tags), status))


def _client(server: Server, number: int, until: float) -> list[Sample]:
    chance, samples = random.Random(number), []
    while time.monotonic() < until:
        if chance.random() < 0.3:
            tags = chance.sample(range(1, TAGS + 1), chance.randint(2, 6))
            samples.append(_write(server, f"Write {number}-{len(samples)}", tags))
            continue
        paths = [
            f"books/{chance.randint(1, BOOKS)}",
            "books?sort=-title&include=author,tags",
            f"books?filter=greater-than(year,{chance.randint(1800, 2000)})&sort=year",
        ]
        status, _, seconds = server.send("GET", chance.choice(paths))
        samples.append(Sample(status, seconds, None))
    return samples


def _stored(sql: Connection) -> list[Stored]:
    rows = sql.execute(
        "SELECT title, array_remove(array_agg(tag_id), NULL) FROM library_book book "
        "LEFT JOIN library_book_tags ON book_id = book.id WHERE book.id > %s GROUP BY book.id",
        (BOOKS,),
    )
    return [Stored(title, frozenset(tags)) for title, tags in rows]


def _summary(name: str, samples: list[Sample]) -> str:
    times = [sample.seconds * 1000 for sample in samples]
    cuts = statistics.quantiles(times, n=100, method="inclusive") if times[1:] else [0.0] * 99
    statuses = sorted(Counter(sample.status for sample in samples).items())
    counts = ", ".join(f"{status or 'no answer'}: {count}" for status, count in statuses)
    return f"{name:7}p50 {cuts[49]:.1f}, p95 {cuts[94]:.1f}, p99 {cuts[98]:.1f} ms; {counts}"


def run_traffic(server: Server, sql: Connection, seconds: float, clients: int) -> list[str]:
    """Print the figures, and return what went wrong."""
    started, cut, memory = time.monotonic(), 0, []
    with ThreadPoolExecutor(clients) as pool:
        running = [pool.submit(_client, server, n, started + seconds) for n in range(clients)]
        for step in range(1, STEPS):
            time.sleep(seconds / STEPS)
            memory.append(max(server.memory().values(), default=0))
            if step in KILLS:
                server.kill_worker()
            elif step > 3:
                cut += cut_connections(sql)
        samples = [sample for each in running for sample in each.result()]
    rate = len(samples) / (time.monotonic() - started)
    writes = [sample.write for sample in samples if sample.write]
    stored = _stored(sql)
    acknowledged = sum(write.status == 201 for write in writes)
    doubtful = {write.title for write in writes if write.status in IN_DOUBT}
    print(f"{len(samples)} requests from {clients} clients, {rate:.0f} a second")
    print(f"{len(KILLS)} workers killed, {cut} connections cut")
    print(_summary("reads", [sample for sample in samples if not sample.write]))
    print(_summary("writes", [sample for sample in samples if sample.write]))
    print(f"Largest worker: {memory[2]:.1f} MiB before the faults, {memory[-1]:.1f} at the end")
    kept = sum(book.title in doubtful for book in stored)
    print(f"{acknowledged} writes acknowledged; {len(doubtful)} in doubt, of which {kept} stored")

    problems = violations(writes, stored)
    others = Counter(s.status for s in samples if s.status not in (200, 201, *IN_DOUBT))
    problems += [f"{count} requests got a {status}" for status, count in others.items()]
    unanswered = sum(sample.status == IN_DOUBT[0] for sample in samples)
    if unanswered > len(KILLS):
        problems.append(f"{unanswered} requests got no answer, more than the kills explain")
    if (refused := sum(sample.status == 503 for sample in samples)) > cut:
        problems.append(f"{refused} requests got a 503, more than the cuts explain")
    return problems if acknowledged else [*problems, "No write was acknowledged"]
