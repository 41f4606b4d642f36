"""The library's API.

| Revision   | Books                                          | Authors                     |
|------------|------------------------------------------------|-----------------------------|
| 2022-01-01 | Deprecated. Lists only the books in print.     | Deprecated.                 |
| 2023-06-01 | `name` becomes `title`. Gains `in_print`.      | `full_name` becomes `name`. |
| 2024-09-01 | `price` becomes a decimal string. More fields. | Gains `book_count`.         |

At 2024-09-01, `author_id` also becomes the relationship `author`, and tags and reviews arrive.
"""
