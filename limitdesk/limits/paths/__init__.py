"""The way from today's limits to others, and the prices that point along it."""
