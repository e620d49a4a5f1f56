"""Step 1: from the bytes of any kind of file to a `Grid` of text."""
