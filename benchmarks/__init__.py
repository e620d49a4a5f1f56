"""Scripts that give the figures in docs/speed.md. Each reports ratios measured in one run."""
