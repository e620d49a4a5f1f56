"""Step 2: what each column is for, and from its cells to values."""
