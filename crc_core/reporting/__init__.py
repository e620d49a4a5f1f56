"""From results to sentences, tables, figures and the report."""
