"""A risk engine's extract, filtered and summed to books, however large it is."""
