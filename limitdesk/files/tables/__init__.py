"""Cells to tables, in whatever layout they come."""
