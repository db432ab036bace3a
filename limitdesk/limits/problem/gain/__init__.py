"""What the books earn and are charged, as sums over their limits."""
