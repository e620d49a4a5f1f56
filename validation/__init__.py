"""Scripts that give the figures in docs/validation.md."""
