"""From today's limits to the proposal."""
