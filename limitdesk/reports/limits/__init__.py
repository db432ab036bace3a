"""The proposal as tables, sentences and JSON."""
