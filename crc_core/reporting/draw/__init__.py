"""The sentences and tables of a draw."""
