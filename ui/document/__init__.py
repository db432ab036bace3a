"""The open study, its undo history, and the worker that calculates its figures."""
