"""Doubts about a study's data, each with the edit that would settle it. Nothing here changes a figure."""
