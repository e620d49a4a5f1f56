"""From a study to its estimates. Estimators take a `Table`, with or without batch axes."""
