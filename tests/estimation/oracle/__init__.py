"""docs/methods.md, written a second time, person by person. It shares no code with the product."""
