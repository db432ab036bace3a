"""How the best limits are found, proven and rounded."""
