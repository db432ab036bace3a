"""The unit that a table states, and its figures in the unit of the study."""
