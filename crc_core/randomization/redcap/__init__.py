"""The allocation table that REDCap hands out as people arrive, and its audit."""
