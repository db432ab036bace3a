"""What the reports of all features are made of."""
