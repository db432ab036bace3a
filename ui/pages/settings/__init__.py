"""The Settings page: the settings as a form, and the strategic constraints."""
