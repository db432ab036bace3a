"""The Review page: how the limits were used, and how other sets of limits compare."""
