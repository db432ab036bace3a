"""File formats to cells."""
