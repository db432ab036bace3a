"""Editors and panels that several pages are made of."""
