"""The returns on capital that the papers use, beside RAROC."""
