"""Correlations between business lines, from a panel of peer banks."""
