"""Compare treatments with the anchor-stream capture-recapture design."""
