"""A load run with faults, on gunicorn and PostgreSQL. See docs/load.md."""
