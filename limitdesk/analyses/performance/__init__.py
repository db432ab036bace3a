"""The RAROC that a decision problem implies."""
