"""How the limits were used, and whether the VaR covered the losses."""
