"""Step 4: each person's streams, stratum and covariates, and the population that they belong to."""
