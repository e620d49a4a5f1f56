"""The worked examples: the lesson of the home page, and the paper's Tunisia study."""
