"""Keeping PII and secrets out of logs and errors. It all runs after a request has failed."""
