"""The pieces by which a relaxation knows its caps: what they are, finding them, and evaluating many at once."""
