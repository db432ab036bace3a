"""Signals and paths as tables, sentences and JSON."""
