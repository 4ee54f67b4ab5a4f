"""The synthetic markets of the planning benchmarks."""

from dataclasses import replace

import numpy as np

from stylesize.model import Market, Store
from stylesize.range_forecast import Spread
from stylesize.settings import PAPER_BETA

WEEKLY_VISITORS = 4_000
BETAS = (0.0, PAPER_BETA, 0.6, 1.0)
TOY_VISITORS = (50, 100, 200, 400, 800, 1_600)


def category(styles: int = 51, sizes: int = 9, seed: int = 0) -> Market:
    """Like Section 5.3: at 51 styles, 0.6% of visitors buy; prices are 79 to 129, marked up by 120%."""
    rng = np.random.default_rng(seed)
    popularity = rng.lognormal(0, 0.4, styles)
    price = rng.choice(np.arange(79.0, 130.0, 10), styles)
    curve = np.exp(-0.5 * np.linspace(-1.3, 1.2, sizes) ** 2) * np.resize([1, 0.85], sizes)
    return _market(popularity / popularity.mean() * 0.006 / 51, price, price / 2.2, curve)


def crowded(styles: int, total_attraction: float) -> Market:
    """The category with so much attraction that its styles compete."""
    market = category(styles)
    return replace(market, attraction=market.attraction * total_attraction / market.attraction.sum())


def toy(seed: int = 0, styles: int = 5, sizes: int = 5) -> Market:
    """Appendix D.3: strong attraction, so that styles compete."""
    rng = np.random.default_rng(seed)
    attraction, price = rng.uniform(0, 2, styles), rng.uniform(0, 100, styles)
    return _market(attraction, price, price / 2, np.ones(sizes))


def sparse_chain(
    stores: int = 4, styles: int = 12, sizes: int = 5, *, carried: float = 0.4, seed: int = 0
) -> Market:
    """Like a real chain's weeks ahead: uneven styles, some of them in each store, the last store closed."""
    rng = np.random.default_rng(seed)
    popularity = rng.lognormal(-0.5, 1, styles)
    taste = popularity * rng.gamma(3, 1 / 3, (stores, styles)) * (rng.random((stores, styles)) < carried)
    taste[-1] = 0
    shops = [
        Store(f"Store {m}", WEEKLY_VISITORS * rng.lognormal(0, 0.4), taste=taste[m]) for m in range(stores)
    ]
    market = category(styles, sizes, seed)
    spread = Spread(0.08, rng.uniform(0.1, 0.6, styles), rng.uniform(0.1, 0.4, styles))
    return replace(market, attraction=2 * market.attraction, stores=tuple(shops), spread=spread)


def _market(attraction: np.ndarray, price: np.ndarray, cost: np.ndarray, curve: np.ndarray) -> Market:
    return Market(
        name="Synthetic",
        sizes=tuple(f"{6 + k / 2:g}" for k in range(len(curve))),
        size_shares=curve / curve.sum(),
        beta=PAPER_BETA,
        weekly_visitors=WEEKLY_VISITORS,
        styles=tuple(f"S{j + 1}" for j in range(len(attraction))),
        attraction=attraction,
        price=price,
        cost=cost,
    )
