"""The one error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used.

    Attributes
    ----------
    problems : tuple of str
        Every problem that was found. Each names a cause and its remedy.

    References
    ----------
    docs/reference.md, "Python"

    Examples
    --------
    >>> from crc_core import InputError, plan
    >>> try:
    ...     plan("paper", population=5000, power=80)
    ... except InputError as error:
    ...     print(len(error.problems))
    1
    """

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
