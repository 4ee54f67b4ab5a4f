"""Where one estimate ended, for the next to begin at. Its tables have labels, as the history will have grown.

It only saves time. An estimate that has none, or one that does not suit it, begins from scratch.
"""

import base64
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stylesize.arrays import Floats
from stylesize.documents import Document
from stylesize.history import RangeHistory
from stylesize.messages import InputError
from stylesize.range_forecast import aligned

FORMAT = 1
_LABELS = ("sizes", "styles", "stores", "periods")
# Each table's axes: the history's labels, or a length. Effects are in logs, and 0 stands for no evidence.
_AXES: dict[str, tuple[str | int, ...]] = {
    "log_shares": ("sizes",),
    "change_without_substitution": ("sizes",),
    "roughness": (),
    "betas": (2,),
    "after_delivery": (),
    "buying": ("stores", "periods", "sizes"),
    "store_departure": ("stores", "sizes"),
    "store_variances": (2,),
    "style_departure": ("styles", "sizes"),
    "style_prediction": ("styles", "sizes"),
    "style_posterior_root": ("styles", "sizes", "sizes"),
    "style_variances": (3,),
    "coefficient_variances": (2,),
    "styles_uncertain": (),
    "style_level": ("styles",),
    "store_level": ("stores",),
    "period_level": ("periods",),
    "shelf_level": ("stores", "periods"),
    "style_period_level": ("styles", "periods"),
    "series_level": ("stores", "styles"),
    "style_period_level_variance": ("styles", "periods"),
    "series_level_variance": ("stores", "styles"),
    "level_variances": (4,),
}
_LARGEST = 40.0  # no logarithm or variance of an estimate is further from 0


@dataclass(frozen=True, eq=False)
class WarmStart:
    """The `tables` run over the `labels` of the fitted history's sizes, styles, stores and periods."""

    labels: Mapping[str, tuple[str, ...]]
    tables: Mapping[str, np.ndarray]

    @classmethod
    def of(cls, history: RangeHistory, tables: Mapping[str, ArrayLike]) -> "WarmStart":
        """Rounded as in a file, so that a saved estimate is refreshed just as this one is."""
        rounded = {
            name: np.array(np.clip(tables[name], -_LARGEST, _LARGEST), _stored_as(name)) for name in _AXES
        }
        return cls({axis: getattr(history, axis) for axis in _LABELS}, rounded)

    def suits(self, history: RangeHistory) -> bool:
        """Whether it has the same sizes, and half or more of the styles, of the stores and of the periods."""
        shared = (np.isin(getattr(history, axis), self.labels[axis]).mean() for axis in _LABELS)
        return self.labels["sizes"] == history.sizes and min(shared) >= 0.5

    def table(self, name: str, history: RangeHistory) -> Floats:
        """Under this history's labels. A new one gets 0."""
        axes = [(self.labels[axis], getattr(history, axis)) for axis in _AXES[name] if isinstance(axis, str)]
        return aligned(self.tables[name], *axes).astype(float)

    def is_new(self, axis: str, history: RangeHistory) -> np.ndarray:
        """By this history's styles, stores or periods."""
        return ~np.isin(getattr(history, axis), self.labels[axis])


def warm_start_to_dict(start: WarmStart) -> dict[str, Any]:
    """Each table is compressed, in base64."""
    packed = {
        name: base64.b64encode(zlib.compress(table.tobytes(), 1)).decode()
        for name, table in start.tables.items()
    }
    return {"format": FORMAT, **{axis: list(labels) for axis, labels in start.labels.items()}, **packed}


def warm_start_from_document(entry: Document) -> WarmStart | None:
    """None if it is damaged or of another format: the estimate is whole without it."""
    try:
        if entry.whole("format") != FORMAT:
            return None
        labels = {axis: entry.texts(axis) for axis in _LABELS}
        return WarmStart(labels, {name: _unpacked(name, entry.text(name), labels) for name in _AXES})
    except (InputError, ValueError, zlib.error):
        return None


def _stored_as(name: str) -> np.dtype[Any]:
    """The large tables hold small departures, for which three digits are enough."""
    return np.dtype("<f2" if len(_AXES[name]) > 1 else "<f4")


def _unpacked(name: str, text: str, labels: Mapping[str, tuple[str, ...]]) -> np.ndarray:
    shape = [len(labels[axis]) if isinstance(axis, str) else axis for axis in _AXES[name]]
    length = math.prod(shape) * _stored_as(name).itemsize
    content = zlib.decompressobj().decompress(base64.b64decode(text), length + 1)
    table = np.frombuffer(content, _stored_as(name)).reshape(shape)
    is_amount = "variance" in name or name in ("roughness", "betas", "after_delivery", "buying")
    if not ((table >= (0 if is_amount else -_LARGEST)) & (table <= _LARGEST)).all():
        raise ValueError(f"{name} is out of bounds")
    return table
