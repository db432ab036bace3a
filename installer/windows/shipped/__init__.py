"""Modules that are copied into the Windows build and run there."""
