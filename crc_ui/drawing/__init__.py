"""The pieces of the page that draws the sample."""
