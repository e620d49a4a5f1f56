"""Whole documents: reports, terminal summaries and notebook previews."""
