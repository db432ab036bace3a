"""The example studies, all synthetic."""
