"""A module for each kind of interval."""
