"""From a study to the distribution of its losses, and the risk of any use of limits."""
