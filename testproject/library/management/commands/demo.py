"""Migrate, seed and serve in one process, so that Django starts only once."""

from typing import Any

from django.core.management import call_command
from django.core.management.commands import runserver

TOUR = """
The library is at {api}/books, and its docs page is at {docs}
Ctrl-C stops it. Try these in another terminal:

# Filter, sort and page. links.next leads on.
curl -g -H 'revision: 2024-09-01' '{api}/books?filter=contains(title,"Sea"),greater-than(year,1850)&sort=-year&page[size]=3'

# One book at three revisions: name becomes title, then price becomes a string. The first is deprecated.
curl -i -H 'revision: 2022-01-01' '{api}/books/1'
curl -i -H 'revision: 2023-06-01' '{api}/books/1'
curl -i -H 'revision: 2024-09-01' '{api}/books/1'

# Ask for fewer fields, or for a costly one.
curl -g -H 'revision: 2024-09-01' '{api}/books?fields[book]=title,author_name&page[size]=3'
curl -g -H 'revision: 2024-09-01' '{api}/authors/1?additional-fields[author]=book_count'

# Create a book, and change one.
curl -H 'revision: 2024-09-01' -H 'Content-Type: application/vnd.api+json' '{api}/books' -d '{{"data":{{"type":"book","attributes":{{"title":"A New Book","price":"9.99"}},"relationships":{{"author":{{"data":{{"type":"author","id":"1"}}}}}}}}}}'
curl -X PATCH -H 'revision: 2024-09-01' -H 'Content-Type: application/vnd.api+json' '{api}/books/2' -d '{{"data":{{"type":"book","id":"2","attributes":{{"price":"12.50"}}}}}}'

# A book with its author, tags and reviews. Its third review is a draft, which no route shows.
curl -H 'revision: 2024-09-01' '{api}/books/1?include=author,tags,reviews'

# The catalog, which Klaviyo's SDK can drive too. It starts empty.
curl -H 'revision: 2026-07-15' '{api}/catalog-items?include=variants'
"""  # noqa: E501


class Command(runserver.Command):
    help = "Prepares the library's database, serves its API, and prints requests to try."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", verbosity=0, interactive=False)
        call_command("seed", stdout=self.stdout)
        super().handle(*args, **{**options, "use_reloader": False})

    def on_bind(self, server_port: int) -> None:
        origin = f"http://{self.addr}:{server_port}"
        self.stdout.write(TOUR.format(api=f"{origin}/api", docs=f"{origin}/docs/"))
        self.stdout.flush()
