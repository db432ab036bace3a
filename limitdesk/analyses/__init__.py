"""From a study to a result."""
