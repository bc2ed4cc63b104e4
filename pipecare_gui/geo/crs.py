"""Coordinate systems, named as EPSG:6675 or by their WKT. The empty name is an unknown plane in metres.

East, or longitude, always comes first. pyproj is imported only when it is needed, and never uses the network.
"""

from dataclasses import dataclass
from functools import lru_cache
from types import ModuleType
from typing import Any

import numpy as np

from pipecare_gui.geo.shapes import Array

DEGREES, WEB_MERCATOR = "EPSG:4326", "EPSG:3857"
# 平面直角座標系 I to XIX on JGD2011, and on the Tokyo datum of older drawings. JGD2000 is much like the first.
ZONES = tuple(f"EPSG:{code}" for code in range(6669, 6688))
TOKYO_ZONES = tuple(f"EPSG:{code}" for code in range(30161, 30180))
TOKYO_DEGREES = "EPSG:4301"
# A system is used as it is if its lengths are this near the truth.
_TRUE_ENOUGH = 0.002
# No town is wider than this many degrees, and no plane drawing of one is as narrow.
_MAX_DEGREES = 3.0
# No utility has half its pipes this many metres from its middle, but a CAD drawing in millimetres seems to.
_MAX_METRES = 150_000
_JAPAN_IN_MERCATOR = np.array([[13.6e6, 2.2e6], [17.2e6, 5.8e6]])


def _pyproj() -> ModuleType:
    import pyproj

    pyproj.network.set_network_enabled(False)
    return pyproj


@lru_cache(maxsize=128)
def _system(crs: str) -> Any:
    return _pyproj().CRS.from_user_input(crs)


@lru_cache(maxsize=128)
def named(text: str) -> str:
    """The name of the system that a code or a .prj describes; empty if it describes none that places a map on Earth."""
    if not text.strip() or "\0" in text:
        return ""
    try:
        system = _system(text.strip()).to_2d()
        if not (system.is_projected or system.is_geographic):
            return ""
        _transformer(system.to_wkt(), DEGREES)
    except _pyproj().exceptions.ProjError:
        return ""
    if system.to_string() == "OGC:CRS84":
        return DEGREES
    return f"EPSG:{code}" if (code := system.to_epsg()) else str(system.to_wkt())


def title(crs: str) -> str:
    return str(_system(crs).name)


def definition(crs: str) -> str:
    """The system as the WKT that a GeoPackage holds."""
    return str(_system(crs).to_wkt("WKT1_GDAL") or _system(crs).to_wkt())


def in_degrees(crs: str) -> bool:
    return bool(crs) and _system(crs).is_geographic


@lru_cache(maxsize=128)
def _transformer(source: str, target: str) -> Any:
    return _pyproj().Transformer.from_crs(_system(source), _system(target), always_xy=True)


def transform(xy: Array, source: str, target: str) -> Array:
    """The same places in another system, with inf for those it cannot hold. An unknown system is taken as the other."""
    if source == target or not source or not target or not len(xy):
        return xy
    return np.column_stack(_transformer(source, target).transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def _sample(xy: Array) -> Array:
    return xy[:: len(xy) // 2000 + 1]


def centre(xy: Array) -> Array:
    """A point in the midst of these, whatever strays there are."""
    return np.quantile(_sample(xy), 0.5, axis=0, method="lower")


def settle(xy: Array, stated: str) -> tuple[Array, str]:
    """The points, and their system: the stated one if they can be in it, else what they show.

    Longitude is put first, and a drawing in millimetres is put into metres.
    """
    if not len(xy):
        return xy, stated
    middle = centre(xy)
    spread = np.quantile(np.abs(_sample(xy) - middle).max(axis=1), 0.8)
    small = np.abs(middle).max() <= 180 and np.abs(middle).min() <= 90
    if small and (in_degrees(stated) or (spread < _MAX_DEGREES and (middle != middle.round()).any())):
        return xy[:, ::-1] if abs(middle[1]) > 90 else xy, stated if in_degrees(stated) else DEGREES
    if stated and not in_degrees(stated):
        return xy, stated
    if np.median(np.abs(_sample(xy) - middle).max(axis=1)) > _MAX_METRES:
        return xy / 1000, ""
    return xy, WEB_MERCATOR if ((_JAPAN_IN_MERCATOR[0] < middle) & (middle < _JAPAN_IN_MERCATOR[1])).all() else ""


@dataclass(frozen=True)
class Frame:
    """A layer's own system, and a plane in true metres to work in."""

    crs: str = ""
    plane: str = ""  # empty where `crs` is such a plane itself

    def to_metres(self, xy: Array) -> Array:
        return transform(xy, self.crs, self.plane)

    def to_own(self, xy: Array) -> Array:
        return transform(xy, self.plane, self.crs)


def frame_of(xy: Array, crs: str) -> Frame:
    """Degrees, feet and Web Mercator get a transverse Mercator plane through the middle of the points."""
    if not crs or not len(xy):
        return Frame(crs)
    steps = transform(centre(xy) + np.array([[0, 0], [1, 0], [0, 1]]) * (not in_degrees(crs)), crs, DEGREES)
    if not np.isfinite(steps).all():
        return Frame()
    (lon, lat), ellipsoid = steps[0], _pyproj().Geod(ellps="GRS80")
    if all(abs(ellipsoid.inv(lon, lat, *step)[2] - 1) < _TRUE_ENOUGH for step in steps[1:]):
        return Frame(crs)
    return Frame(crs, f"+proj=tmerc +lat_0={lat:.2f} +lon_0={lon:.2f} +k=1 +datum=WGS84 +units=m +type=crs")
