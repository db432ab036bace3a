"""Workbooks in the formats of Excel and LibreOffice: their values, and a scan for all else."""
