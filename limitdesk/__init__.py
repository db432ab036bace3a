"""LimitDesk."""
