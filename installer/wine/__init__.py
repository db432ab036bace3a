"""The test of a Windows build under Wine. Nothing here is shipped."""
