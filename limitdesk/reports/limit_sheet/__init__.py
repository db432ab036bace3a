"""The proposal as a workbook for the board to approve."""
