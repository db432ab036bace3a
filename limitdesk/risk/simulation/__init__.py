"""The Monte Carlo model of markets, assets and loans, and the IRB capital of those loans."""
