"""Qt item models: thin views of the document."""
