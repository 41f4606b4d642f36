"""What ten times the input costs in CPU time and in peak memory, for whole requests.

A ratio near 10 is linear. One below it shows a fixed cost, or work that stops early.
"""

import argparse
import gc
import logging
import os
import sys
import time
import tracemalloc

import django
from django.conf import settings
from django.core.management import call_command
from django.db import transaction
from django.test import Client

from apidto.filters import parser as filter_parser
from apidto.jsonapi.media import check_accept, content_type
from benchmarks.scaling_inputs import KINDS, MANY, Kind

STEEP = 20
"""Twice linear, which the processor's caches alone do not explain."""


def _set_up() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "benchmarks.settings"
    settings.ROOT_URLCONF = "benchmarks.scaling_api"
    django.setup()
    logging.disable(logging.WARNING)
    call_command("migrate", verbosity=0)
    from testproject.library.models import Author, Book, Review, Tag

    author = Author.objects.create(name="a")
    Tag.objects.bulk_create(Tag(pk=pk, name=str(pk)) for pk in range(1, MANY + 1))
    for count in (MANY // 10, MANY):
        book = Book.objects.create(pk=count, title="a", author=author, price=1)
        Review.objects.bulk_create(Review(book=book, stars=3, text="a") for _ in range(count))
    # Otherwise each full collection also walks everything that is imported.
    gc.collect()
    gc.freeze()


class Probe:
    """One kind of input at one size."""

    def __init__(self, kind: Kind, size: int) -> None:
        self.kind, self.request, self.client = kind, kind.build(size), Client()

    def send(self) -> None:
        # A cache of what clients send would hide the work that is being measured.
        for cache in (filter_parser._cached, check_accept, content_type):
            cache.cache_clear()
        method, path, body, media, headers = self.request
        headers = {"Revision": "2026-07-15", **headers}
        with transaction.atomic():
            response = self.client.generic(method, f"/api/{path}", body, media, headers=headers)
            transaction.set_rollback(True)
        if response.status_code != self.kind.status:
            sys.exit(f"{self.kind.name} gave {response.status_code}: {response.content[:500]!r}")

    def seconds(self) -> float:
        gc.collect()
        start = time.process_time()
        self.send()
        return time.process_time() - start

    def peak(self) -> int:
        """Of Python's allocations, which leaves out the database's own."""
        gc.collect()
        tracemalloc.start()
        self.send()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many times counts")
    parser.add_argument("--only", default="", help="run the kinds whose name holds this text")
    options = parser.parse_args()
    kinds = [kind for kind in KINDS if options.only.lower() in kind.name.lower()]
    if options.rounds < 1 or not kinds:
        parser.error("--rounds must be at least 1, and --only must match a kind")
    _set_up()
    print("The cost of each input, and its ratio to the cost of one a tenth of the size.\n")
    print(f"{'Input':<28}{'Size':>10}{'CPU ms':>9}{'Ratio':>7}{'Peak MiB':>10}{'Ratio':>7}")
    steep = []
    for kind in kinds:
        small, large = Probe(kind, kind.size // 10), Probe(kind, kind.size)
        small.send()
        times = [(small.seconds(), large.seconds()) for _ in range(options.rounds)]
        short, long = map(min, zip(*times, strict=True))
        low, high = small.peak(), large.peak()
        cpu = f"{long * 1000:>9.1f}{long / short:>7.1f}"
        print(f"{kind.name:<28}{kind.size:>10,}{cpu}{high / 2**20:>10.2f}{high / low:>7.1f}")
        if max(long / short, high / low) > STEEP:
            steep.append(kind.name)
    if steep:
        sys.exit(f"Over {STEEP} times the cost: {'; '.join(steep)}.")


if __name__ == "__main__":
    main()
