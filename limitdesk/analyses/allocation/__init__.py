"""Who consumes the capital, by every rule."""
