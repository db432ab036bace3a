"""The commands that write studies, or trace a workbook to one."""
