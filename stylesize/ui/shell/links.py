"""A view as URL parameters. The main levers stand in it by name; the rest is stored, and named by `view`."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any

from stylesize.messages import InputError
from stylesize.whatif import AS_PLANNED, OrderWhatIf, RangeSize, Scenario

_LEVERS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "range": ("size_range", str),
    "store": ("place", str),
    "weeks": ("weeks", int),
    "beta": ("beta", float),
    "leftover": ("leftover_value", float),
    "policy": ("policy", str),
}
ORDER = "order"
KEYS = (*_LEVERS, "view", ORDER)


def link_of(scenario: Scenario, keep: Callable[[Scenario], str]) -> dict[str, str]:
    plain = Scenario("")
    changed = {
        key: name for key, (name, _) in _LEVERS.items() if getattr(scenario, name) != getattr(plain, name)
    }
    link = {key: str(getattr(scenario, name)) for key, name in changed.items()}
    rest = replace(scenario, **{name: getattr(plain, name) for name in changed.values()})
    return link if rest == plain else link | {"view": keep(rest)}


def scenario_of(link: Mapping[str, str], first_range: str, kept: Callable[[str], Scenario]) -> Scenario:
    levers: dict[str, Any] = {"size_range": first_range}
    for key, (name, parse) in _LEVERS.items():
        if key in link:
            try:
                levers[name] = parse(link[key])
            except ValueError as error:
                raise InputError(
                    f"The link has {key}={link[key]}, which is not a number that fits."
                ) from error
    return replace(kept(link["view"]) if "view" in link else Scenario(""), **levers)


def link_of_what_if(what_if: OrderWhatIf) -> dict[str, str]:
    plain = asdict(AS_PLANNED)
    changed = {name: value for name, value in asdict(what_if).items() if value != plain[name]}
    return {ORDER: json.dumps(changed, separators=(",", ":"))} if changed else {}


def what_if_of(link: Mapping[str, str]) -> OrderWhatIf:
    try:
        asked = json.loads(link.get(ORDER, "{}"))
        dropped = tuple(RangeSize(**each) for each in asked.pop("dropped", ()))
        return OrderWhatIf(dropped=dropped, weeks_late=int(asked.pop("weeks_late", 0)), **asked)
    except (AttributeError, OverflowError, TypeError, ValueError) as error:
        raise InputError("The link has a what-if on the order that cannot be used.") from error
