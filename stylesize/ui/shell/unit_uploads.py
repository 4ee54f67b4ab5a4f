"""An uploaded plan, supply or store's count, to try on the size range on screen."""

from stylesize.arrays import Ints
from stylesize.inventory import WAREHOUSE, Stock, settled
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.reading import Source, read_inventory, read_plan
from stylesize.ui.shell import session
from stylesize.workflows import Basis
from stylesize.workflows.basis import with_the_rest
from stylesize.workflows.store_files import in_one_store, planned_units, read_store_count


def own_plan(file: Source, market: Market) -> Ints:
    basis = _basis(market)
    plan = _checked(read_plan(file, with_the_rest([market], basis.model)), market)
    return planned_units(plan, basis, market, session.scenario().place)


def store_count(file: Source, market: Market) -> Ints:
    place = session.scenario().place
    count = read_store_count(file, _basis(market), place, session.workspace().read_options)
    return in_one_store(_checked(count, market), market, place)


def supply(file: Source, market: Market) -> Ints:
    basis = _basis(market)
    ranges = with_the_rest([market], basis.model)
    read = read_inventory({WAREHOUSE: file}, ranges, basis.model.first_day, session.workspace().read_options)
    return _checked(settled(read, ranges).stocks[WAREHOUSE], market).by_size(market)


def _basis(market: Market) -> Basis:
    fit = session.workspace().fit
    assert fit is not None
    return Basis(fit.model, size_range=market.name)


def _checked(units: Stock, market: Market) -> Stock:
    if units.total and not units.by_size(market).any():
        raise InputError(
            f"{units.source} has no units in {market.name}. Pick its size range at the top of the page."
        )
    session.tell(*units.notes)
    return units
