"""Why two documents cannot be compared, in one line."""

MAX_DEPTH = 200
TOO_DEEP = f"it nests more than {MAX_DEPTH} levels deep"


def printable(text: str) -> str:
    """Spells out line breaks, terminal escapes and direction marks."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Unreadable(Exception):
    """Its text is one line, which names the file and the cause."""

    def __str__(self) -> str:
        return printable(super().__str__())


class Incomparable(Unreadable):
    """A document is malformed. `side` is "old" or "new", or None where either may be at fault."""

    def __init__(self, side: str | None, cause: str) -> None:
        super().__init__(f"the {side or 'old or new'} document: {cause}")
        self.side, self.cause = side, cause
