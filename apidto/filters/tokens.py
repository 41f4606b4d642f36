"""The patterns of the language's tokens.

Each one matches a given text in only one way, so a failed match takes linear time.
"""

import re

GAP = r"[ \t\r\n]*"
# Words are matched loosely and judged afterwards, so that the error can say what is wrong.
WORD = r"""[^\s,()\[\]"']+"""
STRING = r'''"[^"\\]*(?:\\.[^"\\]*)*"''' + r"""|'[^'\\]*(?:\\.[^'\\]*)*'"""
# A bare datetime may hold spaces: one for its "T", and one for the "+" of its offset.
SCALAR = rf"(?:{STRING}|{WORD}(?: +{WORD})*)"
LIST = rf"\[{GAP}(?:{SCALAR}{GAP}(?:,{GAP}{SCALAR}{GAP})*)?\]"

_PLAIN_NAME = re.compile(r"[\w$.-]+")
NAME_RULE = "letters, digits, '_', '-', '$' and dots"


def token(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.DOTALL)


def is_field_name(name: str) -> bool:
    if _PLAIN_NAME.fullmatch(name):
        return True
    # Many scripts spell words with combining marks, which identifiers allow and \w does not.
    return bool(name) and all(char in "$.-" or f"_{char}".isidentifier() for char in name)


def check_field_name(name: str) -> str:
    if not is_field_name(name):
        raise ValueError(f"{name!r} is not a field name. A name holds {NAME_RULE}.")
    return name
