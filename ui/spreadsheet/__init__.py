"""Tables and trees that work like a spreadsheet."""
