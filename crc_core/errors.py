"""The one error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` names a cause and its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def require(*rules: tuple[bool, str]) -> None:
    """Raise one error that lists the message of every rule that does not hold."""
    problems = [message for holds, message in rules if not holds]
    if problems:
        raise InputError(*problems)
