"""Trying changes on a copy of an instance, and placing the faults that this finds."""

import copy
from collections.abc import Callable, Collection, Iterable
from typing import Any

from apidto.dto.faults import Fault, ValidationError


def trial_copy(instance: Any, names: Iterable[str], put: Callable[[Any, str, Any], None]) -> Any:
    """A copy to try changes on. It has collections of its own, which a hook may add to."""
    trial = copy.copy(instance)
    for name in names:
        if type(value := getattr(trial, name, None)) in (list, dict, set):
            put(trial, name, copy.copy(value))
    return trial


def refusal(faults: Iterable[Fault], given: Collection[str]) -> ValidationError:
    """A rule of one field may object to a change of another. The body as a whole is then wrong."""
    return ValidationError.of(
        fault if fault.path and fault.path[0] in given else type(fault)(fault.detail)
        for fault in faults
    )
