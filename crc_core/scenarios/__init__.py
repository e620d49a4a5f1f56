"""Populations that are expected, for the planner and for a targeted draw."""
