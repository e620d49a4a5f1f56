"""Step 2: assign a role to each column, and convert its cells to values."""
