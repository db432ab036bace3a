"""Tables from other files, for a study that is already open."""
