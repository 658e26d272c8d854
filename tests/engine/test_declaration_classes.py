"""A declaration behaves as the frozen dataclass that it stands in for."""

import inspect
from dataclasses import KW_ONLY, FrozenInstanceError, dataclass, field, fields, replace

import pytest

from dissectors.core.declaration import declaration, state


def standard(**options):
    return dataclass(frozen=True, eq=False, **options)


def classes(base_decorator, decorator):
    @base_decorator()
    class Base:
        name: str
        size: int = 1
        _: KW_ONLY
        notes: dict = field(default_factory=dict)

    @decorator(kw_only=True)
    class Derived(Base):
        size: int = 2
        unit: str

        def __post_init__(self):
            if self.size < 0:
                raise ValueError(self.size)

    return Base, Derived


def outcome(cls, values, named):
    try:
        made = cls(*values, **named)
    except (TypeError, ValueError) as error:
        return type(error)
    return repr(made), repr(replace(made, name="other"))


@pytest.mark.parametrize("values", [(), ("a",), ("a", 3), ("a", 3, {})])
@pytest.mark.parametrize(
    "named",
    [{}, {"name": "b"}, {"unit": "s"}, {"unit": "s", "size": -1}, {"unit": "s", "notes": {1: 2}}, {"x": 1}],
)
@pytest.mark.parametrize("decorator", [declaration, standard])
def test_it_takes_and_refuses_the_same_arguments(values, named, decorator):
    for ours, theirs in zip(classes(declaration, decorator), classes(standard, standard), strict=True):
        assert outcome(ours, values, named) == outcome(theirs, values, named)


def test_it_shows_the_same_fields():
    def shown(cls):
        parameters = inspect.signature(cls).parameters.values()
        return [(each.name, each.kind) for each in parameters], [each.name for each in fields(cls)]

    assert list(map(shown, classes(declaration, declaration))) == list(
        map(shown, classes(standard, standard))
    )


def test_a_wrong_argument_is_named():
    base, _ = classes(declaration, declaration)
    with pytest.raises(TypeError, match=r"Base.*'sise'"):
        base("a", sise=1)


def test_it_is_frozen_and_shares_no_default():
    base, _ = classes(declaration, declaration)
    first, second = base("a"), base("a")
    assert first != second and first.notes is not second.notes
    with pytest.raises(FrozenInstanceError):
        first.size = 3
    with pytest.raises(FrozenInstanceError):
        del first.size


def test_a_state_changes_and_shows_its_fields():
    @state(slots=True)
    class Counter:
        count: int = 0

    counter = Counter()
    counter.count += 1
    assert repr(counter).endswith("Counter(count=1)") and counter != Counter(1)
