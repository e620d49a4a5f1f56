"""Step 3: which rows are people, how many each stands for, and who is in both files."""
