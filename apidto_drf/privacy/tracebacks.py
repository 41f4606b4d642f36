"""Copies of exceptions that are safe to log: the same types and frames, with other text."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import FrameType, TracebackType

_DATABASE_ERRORS = {"DatabaseError", "InterfaceError", "StatementError"}


def chain_of(exception: BaseException) -> list[BaseException]:
    """An exception, with its causes, contexts and members at any depth."""
    found, pending = dict[int, BaseException](), [exception]
    while pending:
        if id(each := pending.pop()) not in found:
            found[id(each)] = each
            pending += [link for link in (each.__cause__, each.__context__) if link is not None]
            pending += each.exceptions if isinstance(each, BaseExceptionGroup) else ()
    return list(found.values())


def frames_of(exception: BaseException) -> Iterator[FrameType]:
    return (frame for frame, _ in traceback.walk_tb(exception.__traceback__))


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", ""))


def from_database(exception: BaseException) -> bool:
    """Drivers share no base class, but PEP 249 gives them the same names."""
    return any(kind.__name__ in _DATABASE_ERRORS for kind in type(exception).__mro__)


def text_of(exception: BaseException) -> str:
    try:
        return exception.message if isinstance(exception, BaseExceptionGroup) else str(exception)
    except Exception:
        return ""


def rewritten(
    exception: BaseException, rewrite: Callable[[BaseException, str], str]
) -> BaseException:
    """Copies, because an exception may build its text from any attribute. Locals are dropped."""
    copies: dict[int, BaseException] = {}

    def copy_of(original: BaseException) -> BaseException:
        if id(original) not in copies:
            text = rewrite(original, text_of(original))
            if isinstance(original, BaseExceptionGroup):
                members = [copy_of(member) for member in original.exceptions]
                copies[id(original)] = BaseExceptionGroup(text, members)
            else:
                copies[id(original)] = _saying(type(original), text)
        return copies[id(original)]

    for original in chain_of(exception):
        copy, cause, context = copy_of(original), original.__cause__, original.__context__
        copy.__cause__ = None if cause is None else copy_of(cause)
        copy.__context__ = None if context is None else copy_of(context)
        copy.__suppress_context__ = original.__suppress_context__
        copy.__traceback__ = _without_locals(original.__traceback__)
        for note in getattr(original, "__notes__", ()):
            copy.add_note(rewrite(original, str(note)))
    return copy_of(exception)


def bare(exception: BaseException, text: str) -> BaseException:
    """Only its type and its frames."""
    return _saying(type(exception), text).with_traceback(_without_locals(exception.__traceback__))


def _saying(kind: type[BaseException], text: str) -> BaseException:
    """An exception that prints exactly this text, and is as near to this type as can be."""
    namespace = {
        "__module__": kind.__module__,
        "__qualname__": kind.__qualname__,
        "__str__": BaseException.__str__,
        "__repr__": BaseException.__repr__,
    }
    for subclass in (False, True):
        with suppress(Exception):
            cls: type[BaseException] = type(kind.__name__, (kind,), namespace) if subclass else kind
            copy = cls.__new__(cls)
            copy.args = (text,)
            printed = "".join(traceback.format_exception_only(copy))
            if str(copy) == text and repr(copy) and printed.endswith(f"{text}\n"):
                return copy
    plain: BaseException = type(kind.__name__, (Exception,), namespace)(text)
    return plain


def _without_locals(entry: TracebackType | None) -> TracebackType | None:
    """Error trackers and Django's HTML reports print each frame's variables."""
    traceback.clear_frames(entry)
    # The frame that caught it is still running, and so still holds the original.
    while entry is not None and entry.tb_next is not None and entry.tb_frame.f_locals:
        entry = entry.tb_next
    return entry
