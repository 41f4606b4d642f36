"""Whole requests, timed against a hand-written Django view. Run `make bench`."""
