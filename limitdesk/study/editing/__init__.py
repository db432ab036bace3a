"""Pure edits of a study, and the differences that undo them."""
