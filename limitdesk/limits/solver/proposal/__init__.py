"""From an optimum to a proposal: its margins settled, its ties broken, and its prices complete."""
