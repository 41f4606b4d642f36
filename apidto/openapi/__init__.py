"""OpenAPI documents of revisions, and the comparison of two documents."""
