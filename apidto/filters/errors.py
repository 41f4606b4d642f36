"""The one error that parsing a filter raises."""

HALF_A_PAIR = "expected a whole character, not half of a surrogate pair."


class FilterSyntaxError(ValueError):
    """A filter that is malformed or past a limit. The message never repeats a literal value.

    `position` is the offset of the fault in characters, from 0.
    """

    def __init__(self, reason: str, position: int) -> None:
        super().__init__(reason, position)
        self.position = position

    def __str__(self) -> str:
        return f"Invalid filter at position {self.position}: {self.args[0]}"
