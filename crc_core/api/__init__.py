"""The public functions and their results. Here, and nowhere below, numbers meet their words."""
