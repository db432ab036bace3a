"""The Capital page: what the capital earns, and what more or less of it would."""
