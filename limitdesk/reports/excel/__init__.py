"""Each feature's workbook, and the tables and charts that they are made of."""
