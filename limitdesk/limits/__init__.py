"""The one optimisation problem: its statement, solution and checks."""
