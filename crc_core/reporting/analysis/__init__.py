"""The sentences, tables and figures of an analysis."""
