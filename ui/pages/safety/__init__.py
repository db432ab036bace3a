"""The Safety page: whether the limits will hold, a module to a tab or two."""
