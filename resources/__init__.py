"""Icons and the example study."""
