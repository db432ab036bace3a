"""Sets up and starts a checkout with the standard library alone. Not part of the wheel."""
