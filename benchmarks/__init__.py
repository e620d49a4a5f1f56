"""Scripts that give the figures in docs/speed.md."""
