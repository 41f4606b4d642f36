"""Resource types."""

from enum import Enum

import attrs

from apidto.dto.naming import is_member_name
from apidto.errors import DeclarationError


@attrs.frozen
class ApiResource:
    """A JSON:API resource type."""

    type: str

    def __attrs_post_init__(self) -> None:
        if not (isinstance(self.type, str) and is_member_name(self.type)):
            raise DeclarationError(
                f"ApiResource({self.type!r}): a type is made of letters and digits, "
                "with '-' or '_' only between them."
            )


def type_name(resource: ApiResource | Enum | None, owner: str) -> str | None:
    """The `type` of a resource, given as itself or as an enum member that holds it."""
    if resource is None:
        return None
    held = resource.value if isinstance(resource, Enum) else resource
    if not isinstance(held, ApiResource):
        raise DeclarationError(
            f"{owner}: the resource is {resource!r}. "
            'Use ApiResource("name"), or an enum member that holds one.'
        )
    return held.type
