"""Breach probability against use of capital."""
