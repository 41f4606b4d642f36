"""Dated revisions of an action: declaring them, their lifecycle, and choosing one."""
