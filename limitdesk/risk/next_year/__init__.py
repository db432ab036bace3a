"""What the worst use of some limits will be on data that their design has not seen."""
