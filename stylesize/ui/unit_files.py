"""Uploaded plans, supplies and stock counts, for the size range on screen."""

from stylesize.arrays import Ints
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.reading import Source, Units, read_units
from stylesize.ui import session


def units_in(file: Source, market: Market, *, is_count: bool = False) -> Units:
    """A file may also cover the other ranges. A count may hold styles that we do not know at all."""
    fit = session.workspace().fit
    others = [each for each in (fit.model.ranges if fit else ()) if each.name != market.name]
    units = read_units(file, [market, *others], skip_unknown=is_count)
    session.tell(*units.notes)
    return units


def one_store(file: Source, market: Market, *, is_count: bool = False) -> Ints:
    units, place = units_in(file, market, is_count=is_count), session.scenario().place
    if len(units.stores) > 1 and place not in units.stores:
        raise InputError(
            f"{file.name} covers {len(units.stores)} stores. Pick one of them at the top of the page first."
        )
    return units.of(market.name, place if place in units.stores else None)
