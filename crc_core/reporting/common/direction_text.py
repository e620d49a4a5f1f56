"""A margin in words that do not say whether a higher outcome is good, for when that was not stated."""

DIRECTION_WARNING = (
    "You have not said whether a higher outcome is good or bad, so the margin is tested as if higher were good. If "
    "higher is bad, as with deaths, this answers the wrong question. Say which it is (--higher-is-better or "
    "--lower-is-better)."
)


def above_margin(margin: float, size: str) -> str:
    """What clearing the margin says of a difference. `size` is the margin without its sign, in the outcome's units."""
    return f"above {'−' * (margin < 0)}{size}" if margin else "above zero"
