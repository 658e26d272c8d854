"""Dataclasses that are quick to define.

`dataclass` writes the source of up to six methods for each class and compiles it, at every start. For the
classes that one frame needs, that is a sixth of the whole run. These decorators share their methods instead.
"""

from collections.abc import Callable
from dataclasses import MISSING, Field, FrozenInstanceError, dataclass, field, fields
from inspect import Parameter, Signature
from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class")


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def declaration(*, kw_only: bool = False) -> Callable[[type[_Class]], type[_Class]]:
    """A frozen dataclass that equals only itself. Tables are declared in such classes."""

    def declare(cls: Any) -> Any:
        _add_fields(cls, kw_only)
        cls.__init__, cls.__repr__ = _initialiser(cls), _shown
        cls.__setattr__, cls.__delattr__ = _guard(cls, object.__setattr__), _guard(cls, object.__delattr__)
        cls.__signature__ = _SignatureOnDemand(cls)
        return cls

    return declare


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def state(*, slots: bool = False) -> Callable[[type[_Class]], type[_Class]]:
    """A dataclass that changes, and equals only itself. Its `__init__` is compiled, and so runs quickest."""

    def declare(cls: Any) -> Any:
        # Without a docstring, `dataclass` works one out.
        cls.__doc__, cls.__repr__ = cls.__doc__ or cls.__name__, _shown
        return dataclass(eq=False, repr=False, slots=slots)(cls)

    return declare


@dataclass(frozen=True, init=False, eq=False, repr=False)
class _Frozen:
    """Lends its options to each declaration, so that a frozen dataclass may extend one."""


def _add_fields(cls: Any, kw_only: bool) -> None:
    """`dataclass` reads them from a copy without bases. Below a frozen base it would compile two methods."""
    own = {name: getattr(cls, name) for name in cls.__annotations__ if hasattr(cls, name)}
    own |= {"__annotations__": cls.__annotations__, "__module__": cls.__module__, "__doc__": cls.__name__}
    copy: Any = dataclass(init=False, eq=False, repr=False, kw_only=kw_only)(type(cls.__name__, (), own))
    cls.__dataclass_fields__ = getattr(cls, "__dataclass_fields__", {}) | copy.__dataclass_fields__
    cls.__dataclass_params__ = vars(_Frozen)["__dataclass_params__"]
    cls.__match_args__ = tuple(each.name for each in fields(cls) if not each.kw_only)  # type: ignore[misc]


def _initialiser(cls: Any) -> Callable[..., None]:
    declared, positional = fields(cls), cls.__match_args__
    names = {each.name for each in declared}
    defaults = {each.name: each.default for each in declared if each.default is not MISSING}
    factories = {each.name: each.default_factory for each in declared if each.default_factory is not MISSING}
    is_checked = hasattr(cls, "__post_init__")

    def __init__(self: Any, /, *values: object, **named: object) -> None:
        given = dict(zip(positional, values, strict=False), **named)
        whole = defaults | given
        for name, factory in factories.items():
            if name not in given:
                whole[name] = factory()
        if len(given) != len(values) + len(named) or whole.keys() != names:
            try:
                _signature(cls).bind(*values, **named)
            except TypeError as error:
                raise TypeError(f"{type(self).__name__}(): {error}") from None
        self.__dict__.update(whole)
        if is_checked:
            self.__post_init__()

    return __init__


def _guard(cls: Any, change: Callable[..., None]) -> Callable[..., None]:
    """As in any frozen dataclass, a plain subclass may have attributes of its own."""

    def guarded(self: object, name: str, *value: object) -> None:
        if type(self) is cls or name in cls.__dataclass_fields__:
            raise FrozenInstanceError(f"cannot change field {name!r}")
        change(self, name, *value)

    return guarded


class _SignatureOnDemand:
    """Shows the fields to `help` and to editors, in place of `*values, **named`."""

    def __init__(self, declared: Any) -> None:
        self._declared = declared

    def __get__(self, instance: object, owner: Any) -> Signature | None:
        return _signature(self._declared) if owner.__init__ is self._declared.__init__ else None


def _signature(cls: Any) -> Signature:
    return Signature(sorted(map(_parameter, fields(cls)), key=lambda each: each.kind))


def _parameter(declared: Field[Any]) -> Parameter:
    kind = Parameter.KEYWORD_ONLY if declared.kw_only else Parameter.POSITIONAL_OR_KEYWORD
    default = declared.default if declared.default_factory is MISSING else declared.default_factory()
    return Parameter(
        declared.name,
        kind,
        default=Parameter.empty if default is MISSING else default,
        annotation=declared.type,
    )


def _shown(self: Any) -> str:
    values = ", ".join(f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({values})"
