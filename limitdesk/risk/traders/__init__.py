"""Independent traders, simulated within their limits."""
