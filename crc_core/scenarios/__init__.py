"""Assumed populations, for planning, simulation and a targeted draw."""
