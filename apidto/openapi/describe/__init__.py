"""Describing an API in OpenAPI 3.1, from its field tables."""
