"""Declaring DTOs, and the field table that every other layer reads."""
