"""Scripts that the installed copy's own Python runs under Wine."""
