"""The Windows build: an installer and a portable zip, made from the pinned wheels."""
