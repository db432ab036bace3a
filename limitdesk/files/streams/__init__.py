"""Files that are read a block of rows at a time: Parquet, and CSV files that are large or packed."""
