"""A stand-in for REDCap's randomization module, written from the rules of its allocation tables."""

from collections import defaultdict, deque

from tests.randomization.registries import rows_of


class Redcap:
    def __init__(self, table):
        self.unused = defaultdict(deque)
        self.append(table)

    def append(self, table):
        for row in rows_of(table):
            allocation = row.pop("redcap_randomization_number"), row.pop("redcap_randomization_group")
            self.unused[frozenset(row.items())].append(allocation)

    def randomize(self, **fields):
        """The number and the group of the stratum's next row. Raises IndexError once its rows are used up."""
        return self.unused[frozenset(fields.items())].popleft()
