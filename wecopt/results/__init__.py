"""What a search leaves behind: the run store, tables, plots and the report."""
