"""Checks of the design, cautions, and what lies behind a result."""
