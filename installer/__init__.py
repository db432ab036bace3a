"""Sets up and starts a checkout, and builds and tests the Windows installer. Not part of the wheel."""
