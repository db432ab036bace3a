"""The Data page: the tables that risk comes from, their editors and their check."""
