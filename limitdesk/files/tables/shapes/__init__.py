"""Layouts that are brought into a table's plain form before it is read. Cells keep their addresses."""
