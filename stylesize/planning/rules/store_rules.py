"""A planner's rules for one store, by style and size name."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, NoReturn

from stylesize.messages import InputError, listing
from stylesize.model import Market

Cell = tuple[str, str]
Capacity = int | Mapping[str, int] | None
MOST_UNITS = 10**12

TITLES = {
    "on_hand": "stock on hand",
    "budget": "budget",
    "capacity": "total capacity",
    "style_capacity": "capacity per style",
    "size_capacity": "capacity per size",
    "fixed_buy": "fixed buy",
    "core_sizes": "core sizes",
    "size_minimum": "minimum per size",
    "style_minimum": "minimum per style",
    "order_multiple": "order multiple",
    "locked": "locked cells",
    "forced_styles": "forced styles",
    "dropped_styles": "dropped styles",
}


class _FrozenDict(dict[Any, int]):
    """Unlike MappingProxyType it can be pickled, hashed and written as JSON."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("Rules cannot be changed. Make new ones with dataclasses.replace.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _FrozenDict, (dict(self),)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a plan must respect. Cells are (style, size); a capacity is one number for all, or one by name.

    `budget`, `fixed_buy`, `order_multiple` and `locked` are about the order. The rest are about the shelf,
    stock on hand included, but stock on hand alone never breaks a rule: only ordering can.
    """

    on_hand: Mapping[Cell, int] = field(default_factory=dict)
    budget: float | None = None
    capacity: int | None = None
    style_capacity: Capacity = None
    size_capacity: Capacity = None
    fixed_buy: int | None = None
    core_sizes: tuple[str, ...] = ()
    size_minimum: int = 0
    style_minimum: int = 0
    order_multiple: int = 1
    locked: Mapping[Cell, int] = field(default_factory=dict)
    forced_styles: tuple[str, ...] = ()
    dropped_styles: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in TITLES:
            value = _checked(name, getattr(self, name))
            object.__setattr__(self, name, _FrozenDict(value) if isinstance(value, dict) else value)

    def in_force(self) -> tuple[str, ...]:
        """The names of the fields that are set."""
        return tuple(f.name for f in fields(self) if getattr(self, f.name) != getattr(NO_RULES, f.name))

    def demanding(self) -> tuple[str, ...]:
        """The names of the rules in force that ordering nothing can break."""
        return tuple(name for name in self.in_force() if name in ("fixed_buy", "locked", "forced_styles"))

    def without(self, *names: str) -> "Rules":
        """The same rules with the named ones unset."""
        return replace(self, **{name: getattr(NO_RULES, name) for name in names})

    def describe(self, *names: str) -> tuple[str, ...]:
        """The named rules, or all in force, in plain words."""
        return tuple(
            f"{TITLES[name]} ({_shown(name, getattr(self, name))})" for name in names or self.in_force()
        )

    def only_for(self, market: Market) -> "Rules":
        """Without the styles and sizes that this size range lacks."""
        styles, sizes = set(market.styles), set(market.sizes)
        cells = {
            (style, size)
            for style, size in (*self.on_hand, *self.locked)
            if style in styles and size in sizes
        }
        known: dict[str, set[Any]] = {"style": styles, "size": sizes, "cell": cells}
        return replace(
            self, **{name: _kept(getattr(self, name), known[kind]) for name, kind in _NAMED.items()}
        )

    def check_names(self, market: Market) -> None:
        """Raise if a rule names a style or size that the size range lacks."""
        for name, kind in _NAMED.items():
            value = getattr(self, name)
            keys = list(value) if isinstance(value, dict | tuple) else []
            if not keys:
                continue
            if kind == "cell":
                _require_known(name, "style", (style for style, _ in keys), market.styles, market)
                _require_known(name, "size", (size for _, size in keys), market.sizes, market)
            else:
                _require_known(name, kind, keys, market.styles if kind == "style" else market.sizes, market)


_NAMED = {
    "on_hand": "cell",
    "locked": "cell",
    "style_capacity": "style",
    "forced_styles": "style",
    "dropped_styles": "style",
    "size_capacity": "size",
    "core_sizes": "size",
}


def _checked(name: str, value: Any) -> Any:
    title = TITLES[name]
    if name in ("core_sizes", "forced_styles", "dropped_styles"):
        return tuple(dict.fromkeys([value] if isinstance(value, str) else value))
    if _NAMED.get(name) == "cell":
        cells = {_cell(title, cell): _units_at(title, cell, units) for cell, units in value.items()}
        return {cell: units for cell, units in cells.items() if units or name == "locked"}
    if name in ("size_minimum", "style_minimum", "order_multiple"):
        return _whole(title, value, least=1 if name == "order_multiple" else 0)
    if name in _NAMED and isinstance(value, Mapping):
        return {key: _whole(f"{title} of '{key}'", units) for key, units in value.items()} or None
    if value is None:
        return None
    return _money(title, value) if name == "budget" else _whole(title, value)


def _cell(title: str, cell: Any) -> Cell:
    if not (isinstance(cell, tuple) and len(cell) == 2):
        raise InputError(f"The {title}: {cell!r} is not a cell. Give (style, size).")
    return cell


def _units_at(title: str, cell: Cell, units: Any) -> int:
    if type(units) is int and 0 <= units <= MOST_UNITS:  # a chain's stock has too many cells to word each
        return units
    return _whole(f"{title} at {listing(cell)}", units)


def _whole(title: str, value: Any, least: int = 0) -> int:
    if not (isinstance(value, Real) and least <= float(value) <= MOST_UNITS and float(value).is_integer()):
        raise InputError(f"The {title} is {value}. Give a whole number from {least} to {MOST_UNITS:,}.")
    return int(float(value))


def _money(title: str, value: Any) -> float:
    if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InputError(f"The {title} is {value}. Give an amount of 0 or more.")
    return float(value)


def _shown(name: str, value: Any) -> str:
    if _NAMED.get(name) == "cell":
        cells = listing((f"{style} {size}: {units:,}" for (style, size), units in value.items()), most=3)
        return cells if name == "locked" else f"{sum(value.values()):,} units"
    if isinstance(value, dict):
        return listing((f"{key}: {units:,}" for key, units in value.items()), most=3)
    if isinstance(value, tuple):
        return listing(value)
    return f"{value:,.2f}" if name == "budget" else f"{value:,} unit{'' if value == 1 else 's'}"


def _kept(value: Any, known: set[Any]) -> Any:
    if isinstance(value, dict):
        return {key: units for key, units in value.items() if key in known}
    return tuple(key for key in value if key in known) if isinstance(value, tuple) else value


def _require_known(name: str, kind: str, used: Iterable[str], known: tuple[str, ...], market: Market) -> None:
    if unknown := sorted(set(used) - set(known), key=str):
        raise InputError(
            f"The {TITLES[name]}: size range '{market.name}' has no {kind} {listing(unknown)}. "
            f"Its {kind}s are {listing(known, 12)}."
        )


NO_RULES = Rules()
