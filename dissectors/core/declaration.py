"""Dataclasses that are quick to define.

`dataclass` writes the source of up to six methods for each class and compiles it, at every start. For the
classes that one frame needs, that is a sixth of the whole run. These decorators compile only `__init__`.
"""

from collections.abc import Callable
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class")
# Stands for a default that is made anew for each instance.
_NEW = object()


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def declaration(*, kw_only: bool = False) -> Callable[[type[_Class]], type[_Class]]:
    """A frozen dataclass that equals only itself. Tables are declared in such classes."""

    def declare(cls: Any) -> Any:
        _add_fields(cls, kw_only)
        cls.__init__, cls.__repr__ = _initialiser(cls), _shown
        cls.__setattr__, cls.__delattr__ = _guard(cls, object.__setattr__), _guard(cls, object.__delattr__)
        return cls

    return declare


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def state(*, slots: bool = False) -> Callable[[type[_Class]], type[_Class]]:
    """A dataclass that changes, and equals only itself."""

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
    """Compiled, so that Python itself checks the arguments. It fills the instance past the guard."""
    scope: dict[str, Any] = {"_NEW": _NEW}
    parameters, values = {}, []
    for each in fields(cls):
        name = parameter = value = each.name
        if each.default_factory is not MISSING:
            scope[f"_{name}"] = each.default_factory
            parameter, value = f"{name}=_NEW", f"_{name}() if {name} is _NEW else {name}"
        elif each.default is not MISSING:
            scope[f"_{name}"], parameter = each.default, f"{name}=_{name}"
        parameters[name] = parameter
        values.append(f"{name}={value}")
    listed = ["self", *map(parameters.pop, cls.__match_args__)]
    listed += ["*", *parameters.values()] if parameters else []
    check = "self.__post_init__()" if hasattr(cls, "__post_init__") else ""
    exec(f"def __init__({', '.join(listed)}): self.__dict__.update({', '.join(values)}); {check}", scope)
    initialiser: Callable[..., None] = scope["__init__"]
    initialiser.__qualname__ = f"{cls.__qualname__}.__init__"
    return initialiser


def _guard(cls: Any, change: Callable[..., None]) -> Callable[..., None]:
    """As in any frozen dataclass, a plain subclass may have attributes of its own."""

    def guarded(self: object, name: str, *value: object) -> None:
        if type(self) is cls or name in cls.__dataclass_fields__:
            raise FrozenInstanceError(f"cannot change field {name!r}")
        change(self, name, *value)

    return guarded


def _shown(self: Any) -> str:
    values = ", ".join(f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({values})"
