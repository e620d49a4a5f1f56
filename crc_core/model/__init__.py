"""The study and its table, which every other layer shares."""
