"""From a scenario to simulated studies, a sample size and the sample itself."""
