"""The proposal, and what is read off it."""
