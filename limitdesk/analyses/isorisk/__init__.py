"""How two portfolios can share the capital."""
