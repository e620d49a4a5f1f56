"""The public functions and their results. This layer joins the computed numbers to their wording."""
