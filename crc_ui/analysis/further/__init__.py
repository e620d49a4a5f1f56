"""The rest of a trial: its secondary outcomes, its subgroups and the report's title."""
