"""Icons, and the figures of the example studies."""
