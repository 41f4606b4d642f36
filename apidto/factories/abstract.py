"""`AbstractDTO`: all that a factory must know about one kind of model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from types import FrameType
from typing import Annotated, Any, ClassVar, Generic, TypeVar, get_args, get_origin

import attrs

from apidto.dto.scope import defining_frame
from apidto.dto.validation import Validator
from apidto.errors import DeclarationError
from apidto.factories.config import DTOConfig

T = TypeVar("T")


@attrs.frozen
class ModelField:
    """One field of a model, as a factory lists it."""

    name: str
    annotation: Any
    """Its type. Text is resolved in the module of the class that declares the field."""
    required: bool = attrs.field(default=True, kw_only=True)
    default: Any = attrs.field(factory=lambda: attrs.NOTHING, kw_only=True)
    """For documentation. The model itself supplies the value of a field that was left out."""
    argument: str | None = attrs.field(default=None, kw_only=True)
    """The constructor's keyword for it, if that is not its name."""
    metadata: Sequence[object] = attrs.field(default=(), kw_only=True)
    """The mappings that may hold what `dto_field` returned."""
    validators: Sequence[Validator] = attrs.field(default=(), kw_only=True)
    description: str | None = attrs.field(default=None, kw_only=True)
    primary_key: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class RelationField(ModelField):
    """A relation whose model is never sent whole: only by named paths, or as a link or a key."""

    model: type = attrs.field(kw_only=True)
    key: ModelField = attrs.field(kw_only=True)
    deferred: bool = attrs.field(kw_only=True)
    """Whether other rows hold it, so that an instance alone cannot."""


@attrs.frozen
class Unsupported:
    """Stands for the annotation of a field that has no JSON type. It may still be left out."""

    what: str


@attrs.frozen(kw_only=True)
class Traits:
    """Where a kind of model that comes with apidto differs from the rest."""

    needs_arguments: bool = True
    """Whether the constructor fails without a required field. An ORM's does not."""
    needs_include: bool = False
    """Whether a factory must name each of its fields."""
    screened: bool = False
    """Whether reading an instance may reach rows that their owner must be asked about."""


_narrowed: dict[tuple[type, Any], type] = {}


class AbstractDTO(Generic[T]):
    """Subclass it for a kind of model, and subscript that with a model: `DataclassDTO[User]`."""

    config: ClassVar[DTOConfig] = DTOConfig()

    _model: ClassVar[Any] = None
    _arguments: ClassVar[tuple[Any, ...]] = ()
    _frame: ClassVar[FrameType | None] = None
    _traits: ClassVar[Traits] = Traits()

    @classmethod
    def is_model(cls, candidate: type) -> bool:
        """Whether a class is a model of this kind."""
        raise DeclarationError(f"{cls.__name__} must define the class method is_model().")

    @classmethod
    def fields_of(cls, model: Any) -> Iterable[ModelField]:
        """A model's fields, in the order that they are sent."""
        raise DeclarationError(f"{cls.__name__} must define the class method fields_of().")

    @classmethod
    def constructor(cls, model: Any) -> Callable[..., Any]:
        """What builds an instance from keywords. Its `ValueError` is a 400."""
        build: Callable[..., Any] = model
        return build

    @classmethod
    def update(cls, instance: Any, values: Mapping[str, Any]) -> Any:
        """Set attributes and return the instance, or a changed copy of one that is frozen."""
        for name, value in values.items():
            setattr(instance, name, value)
        return instance

    @classmethod
    def _constructor_for(cls, model: Any, writable: Iterable[str]) -> Callable[..., Any]:
        """The constructor, for a DTO in which a client may set these fields."""
        return cls.constructor(model)

    @classmethod
    def _translate(cls, annotation: Any) -> Any:
        """The ordinary type that one of the library's own stands for."""
        return annotation

    @classmethod
    def _unset(cls) -> Any:
        """The library's own value for a field that was left out."""
        return None

    @classmethod
    def _require_library(cls) -> None:
        pass

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not isinstance(cls.config, DTOConfig):
            raise DeclarationError(f"{cls.__name__}.config must be a DTOConfig.")

    def __class_getitem__(cls, item: Any) -> Any:
        if isinstance(item, TypeVar) or item is Any:
            return super().__class_getitem__(item)  # type: ignore[misc]
        try:
            if (cls, item) not in _narrowed:
                _narrowed[cls, item] = cls._narrow(item)
            return _narrowed[cls, item]
        except TypeError as error:
            if isinstance(error, DeclarationError):
                raise
            return cls._narrow(item)  # Some note in Annotated has no hash.

    @classmethod
    def _narrow(cls, item: Any) -> type:
        cls._require_library()
        item, *extras = get_args(item) if get_origin(item) is Annotated else (item,)
        model = get_origin(item) or item
        if not isinstance(model, type) or not cls.is_model(model):
            raise DeclarationError(
                f"{cls.__name__}[{getattr(item, '__name__', item)}]: that is no model of this "
                "factory's kind. Pass one model class, to the factory for its kind."
            )
        body = {
            "__module__": model.__module__,
            "_model": model,
            "_arguments": get_args(item),
            "_frame": defining_frame(model),
        }
        if configs := [extra for extra in extras if isinstance(extra, DTOConfig)]:
            if len(configs) > 1:
                raise DeclarationError(
                    f"{cls.__name__}[{model.__name__}] has more than one DTOConfig. Keep one."
                )
            body["config"] = configs[0]
        return type(f"{cls.__name__}[{model.__name__}]", (cls,), body)


Factory = type[AbstractDTO[Any]]
F = TypeVar("F", bound=Factory)


def is_factory(dto: object) -> bool:
    return isinstance(dto, type) and issubclass(dto, AbstractDTO)


def with_traits(traits: Traits) -> Callable[[F], F]:
    """A decorator, for any attribute that a kind could set would be promised to every subclass."""

    def decorate(kind: F) -> F:
        kind._traits = traits
        return kind

    return decorate


def source_model(factory: Factory) -> Any:
    """The model that a factory was subscripted with."""
    return factory._model


def check_complete(factory: Factory) -> None:
    """Refuse a factory that is passed to `api_revision` half configured."""
    name = factory.__name__
    if factory._model is None:
        raise DeclarationError(f"{name} has no model. Write {name}[Model].")
    if factory._traits.needs_include and not factory.config.include:
        raise DeclarationError(
            f"{name} has no `include`. Name its fields in DTOConfig(include=...), so "
            "that a new column never joins the API unasked."
        )
