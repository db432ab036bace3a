"""Blocks of cells to and from other programs."""
