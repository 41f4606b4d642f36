"""JSON numbers that a float cannot hold exactly."""

from typing import Self


class LongNumber(float):
    """The nearest float to a JSON number, with the number's exact spelling in `text`."""

    __slots__ = ("text",)
    text: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number.text = text
        return number

    def __reduce__(self) -> tuple[type[Self], tuple[str]]:
        return type(self), (self.text,)
