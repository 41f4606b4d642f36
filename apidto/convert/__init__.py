"""Strict conversion between JSON values and Python values."""
