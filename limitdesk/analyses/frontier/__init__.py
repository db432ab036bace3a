"""The most gain for each amount of risk."""
