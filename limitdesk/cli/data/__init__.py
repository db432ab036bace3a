"""The commands that look for faults in a study's data, and mend them on request."""
