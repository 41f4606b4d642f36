from enum import Enum

from apidto import ApiResource


class Resources(Enum):
    AUTHOR = ApiResource("author")
    BOOK = ApiResource("book")
    REVIEW = ApiResource("review")
    TAG = ApiResource("tag")
