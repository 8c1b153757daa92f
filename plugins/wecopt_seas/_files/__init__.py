"""Reading wave records and scatter diagrams."""
