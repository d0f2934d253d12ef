"""Maps of a site or a region with its stations. Distances and directions from a map's centre are true."""

import math
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from solarmet.models.arrays import Floats, floats
from solarmet.models.geography import MEAN_EARTH_RADIUS_KM, bearing_deg, distance_km
from solarmet.report import style
from solarmet.report.document import Row
from solarmet.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CREDIT = (
    "The map's coasts and relief come from pvlib's altitude map, which has a resolution of about 9 km and was made "
    "from Mapzen's terrain tiles. pvlib.location.lookup_altitude lists their sources."
)
# The terrain is too coarse for a closer view.
_LEAST_REACH_KM = 150
_PIXELS = 320
# As fractions of the map's side: the distance within which stations share a label, a letter's width, a line's height.
_SAME_SPOT, _LETTER, _LINE = 0.04, 0.029, 0.065
_MOST_LETTERS = 5
# A box is a centre, a width and a height. Labels avoid the boxes of the site, the scale bar and the north arrow.
Box = tuple[float, float, float, float]
_FURNITURE: tuple[Box, ...] = ((0.5, 0.5, 0.08, 0.08), (0.26, 0.04, 0.5, 0.06), (0.95, 0.93, 0.08, 0.12))

# pvlib's map has a byte for each twelfth of a degree, from 90° N and 180° W. It ends at 85° S, on Antarctica.
_CELLS_PER_DEG, _NO_LAND, _M_PER_STEP, _LOWEST_M, _LAST_LATITUDE = 12, 255, 28, -450, -84.9
_SEA = (203, 223, 238)
_LAND_FROM_M = {
    -math.inf: (243, 241, 228), 150: (236, 233, 217), 300: (228, 224, 206), 600: (218, 213, 193),
    1000: (207, 201, 181), 1600: (195, 188, 169), 2400: (184, 177, 161),
}  # fmt: skip


def draw(latitude: float, longitude: float, is_site: bool, stations: pl.DataFrame, canvas: "style.Canvas") -> None:
    """Draw a site's map. ``stations`` has the columns ``letter``, ``latitude``, ``longitude`` and ``distance_km``."""
    east_km, north_km = _project(latitude, longitude, stations)
    reach_km = max(_LEAST_REACH_KM, 1.5 * np.abs([*east_km, *north_km]).max(initial=0))

    axes = canvas.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    edges = (-reach_km, reach_km)
    axes.imshow(terrain(latitude, longitude, reach_km), extent=(*edges, *edges), interpolation="none", origin="lower")
    placed = stations.with_columns(x=east_km / reach_km / 2 + 0.5, y=north_km / reach_km / 2 + 0.5)
    on_the_map = axes.transAxes
    if is_site:
        for x, y in placed.select("x", "y").rows():
            axes.plot([0.5, x], [0.5, y], color=style.INK, linewidth=0.7, transform=on_the_map)
        axes.plot(0.5, 0.5, "*", color=style.RED, markersize=17, mec="white", mew=0.7, zorder=3, transform=on_the_map)
    axes.plot(placed["x"], placed["y"], "o", color=style.BLUE, markersize=6, mec="white", transform=on_the_map)
    _label(axes, placed)
    _scale(axes, reach_km, with_north=abs(latitude) < 89)


def draw_region(axes: "Axes", stations: pl.DataFrame, aspect: float) -> pl.DataFrame:
    """Draw the background for a map of the stations, ``aspect`` times as wide as it is high.

    Returns:
        The stations, with their positions on the axes as ``x_km`` and ``y_km``.
    """
    # Averaging directions, and not degrees, keeps a region that straddles the date line together.
    longitudes = np.radians(stations["longitude"].to_numpy())
    longitude = math.degrees(math.atan2(np.sin(longitudes).mean(), np.cos(longitudes).mean()))
    latitude = float(np.mean(stations["latitude"].to_numpy()))
    east_km, north_km = _project(latitude, longitude, stations)
    middle_km = (floats((each.min() + each.max()) / 2) for each in (east_km, north_km))
    latitude, longitude = map(float, _positions(latitude, longitude, *middle_km))
    east_km, north_km = _project(latitude, longitude, stations)

    reach_km = max(_LEAST_REACH_KM, 1.2 * np.abs([*east_km / aspect, *north_km]).max())
    extent = (-aspect * reach_km, aspect * reach_km, -reach_km, reach_km)
    axes.set_axis_off()
    axes.imshow(terrain(latitude, longitude, reach_km, aspect), extent=extent, interpolation="none", origin="lower")
    _graticule(axes, latitude, longitude, extent)
    axes.set(xlim=extent[:2], ylim=extent[2:])
    _scale(axes, aspect * reach_km, with_north=False)
    return stations.with_columns(x_km=east_km, y_km=north_km)


def label_points(axes: "Axes", points: pl.DataFrame, column: str) -> None:
    """Label points at ``x_km`` and ``y_km`` in order, leaving out any label that would overlap an earlier one."""
    clearance_km = 0.05 * np.ptp(axes.get_ylim())
    labelled: list[tuple[float, float]] = []
    for text, x_km, y_km in points.select(column, "x_km", "y_km").rows():
        if all(math.dist((x_km, y_km), other) > clearance_km for other in labelled):
            labelled.append((x_km, y_km))
            axes.annotate(
                str(text), (x_km, y_km), (6, 4), textcoords="offset points", size=8.5, weight="bold", zorder=30
            )


def _graticule(axes: "Axes", latitude: float, longitude: float, extent: tuple[float, float, float, float]) -> None:
    """Draw parallels and meridians, labelled along the map's left and top edges."""
    east_km, north_km = np.linspace(*extent[:2], 100), np.linspace(*extent[2:], 100)
    latitudes, longitudes = _positions(latitude, longitude, *np.meshgrid(east_km, north_km))
    if np.abs(latitudes).max() > 85 or np.ptp(longitudes) > 170:
        return
    for degrees, is_latitude in ((latitudes, True), (longitudes, False)):
        step = next(step for step in (1, 2, 5, 10, 20, 30) if np.ptp(degrees) / step <= 7)
        levels = np.arange(math.ceil(degrees.min() / step) * step, degrees.max(), step)
        axes.contour(east_km, north_km, degrees, levels, colors=style.GREY, linewidths=0.3, linestyles="solid")
        edge, along_km = (degrees[:, 0], north_km) if is_latitude else (degrees[-1], east_km)
        for level in levels[(levels > edge[12]) & (levels < edge[-8])]:
            at_km, value = float(np.interp(level, edge, along_km)), (level + 180) % 360 - 180
            text = f"{abs(value):g}° {('SN' if is_latitude else 'WE')[int(value >= 0)]}"
            place = (extent[0], at_km) if is_latitude else (at_km, extent[3])
            axes.annotate(text, place, (2, 2 if is_latitude else -10), textcoords="offset points", size=7.5)


def _project(latitude: float, longitude: float, stations: pl.DataFrame) -> tuple[Floats, Floats]:
    """Return the stations' km east and north of a centre, in the azimuthal equidistant projection."""
    ends = [(latitude, longitude, *position) for position in stations.select("latitude", "longitude").rows()]
    away_km = floats([distance_km(*each) for each in ends])
    bearings = np.radians([bearing_deg(*each) for each in ends])
    return away_km * np.sin(bearings), away_km * np.cos(bearings)


def terrain(latitude: float, longitude: float, reach_km: float, aspect: float = 1) -> np.ndarray:
    """Return rows of colours from south to north, out to ``reach_km`` from the centre and ``aspect`` times as wide."""
    north_km = np.linspace(-reach_km, reach_km, _PIXELS)
    east_km = np.linspace(-aspect * reach_km, aspect * reach_km, round(aspect * _PIXELS))
    latitudes, longitudes = _positions(latitude, longitude, *np.meshgrid(east_km, north_km))
    land, height_m = _sampled(latitudes, longitudes)
    colours = np.array(list(_LAND_FROM_M.values()), np.uint8)[np.digitize(height_m, list(_LAND_FROM_M)) - 1]
    colours[(land < 0.5) & (latitudes > _LAST_LATITUDE)] = _SEA
    return np.asarray(colours)


def _positions(latitude: float, longitude: float, east_km: Floats, north_km: Floats) -> tuple[Floats, Floats]:
    """The inverse of the azimuthal equidistant projection."""
    arc, bearing = np.hypot(east_km, north_km) / MEAN_EARTH_RADIUS_KM, np.arctan2(east_km, north_km)
    sin_middle, cos_middle = math.sin(math.radians(latitude)), math.cos(math.radians(latitude))
    northward, eastward = np.sin(arc) * np.cos(bearing), np.sin(arc) * np.sin(bearing)
    latitudes = np.arcsin(np.clip(sin_middle * np.cos(arc) + cos_middle * northward, -1, 1))
    turns = np.arctan2(eastward, cos_middle * np.cos(arc) - sin_middle * northward)
    return np.degrees(latitudes), longitude + np.degrees(turns)


def _sampled(latitudes: Floats, longitudes: Floats) -> tuple[Floats, Floats]:
    """Return the fraction of land and the elevation, interpolated between the four nearest cells."""
    import h5py

    # Found without importing pvlib, which takes seconds.
    package = find_spec("pvlib")
    assert package
    assert package.origin
    down = np.clip((90 - latitudes) * _CELLS_PER_DEG - 0.5, 0, 180 * _CELLS_PER_DEG - 2)
    along = (longitudes + 180) * _CELLS_PER_DEG - 0.5
    rows, columns = np.floor(down).astype(int), np.floor(along).astype(int)
    with h5py.File(Path(package.origin).parent / "data" / "Altitude.h5") as file:
        band = file["Altitude"][rows.min() : rows.max() + 2]
    band[:, [0, -1]] = band[:, [1, -2]]  # It has no land in the cells beside the date line.

    land, height_m = np.zeros((2, *latitudes.shape))
    for row in (rows, rows + 1):
        for column in (columns, columns + 1):
            weight = (1 - np.abs(down - row)) * (1 - np.abs(along - column))
            cells = band[row - rows.min(), column % band.shape[1]].astype(float)
            land += weight * (cells != _NO_LAND)
            height_m += weight * (cells != _NO_LAND) * (_LOWEST_M + _M_PER_STEP * cells)
    return land, height_m


def _label(axes: "Axes", stations: pl.DataFrame) -> None:
    """Put each label on the side of its dot where it covers the least."""
    spots: dict[tuple[float, float], list[Row]] = {}
    for station in stations.to_dicts():
        own = station["x"], station["y"]
        spots.setdefault(next((spot for spot in spots if math.dist(spot, own) < _SAME_SPOT), own), []).append(station)
    taken = [*_FURNITURE, *((x, y, _SAME_SPOT, _SAME_SPOT) for x, y in spots)]
    for (x, y), here in spots.items():
        text = _words(here)
        width = _LETTER * len(text)
        outward = math.copysign(_LINE, y - 0.5)
        aside = width / 2 + _SAME_SPOT
        shifts = ((0, outward), (0, -outward), (aside, 0), (-aside, 0), (0, 2 * outward), (0, -2 * outward))
        boxes = [(min(max(x + right, width / 2), 1 - width / 2), y + up, width, _LINE) for right, up in shifts]
        box = min(boxes, key=lambda box: sum(_overlap(box, other) for other in taken))
        taken.append(box)
        halo = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
        axes.text(*box[:2], text, size=9, ha="center", va="center", bbox=halo, transform=axes.transAxes)


def _words(stations: list[Row]) -> str:
    letters = [station["letter"] for station in stations]
    text = ", ".join(letters) if len(letters) <= _MOST_LETTERS else f"{len(letters)} stations"
    distances_km = sorted(station["distance_km"] for station in stations if station["distance_km"] is not None)
    if not distances_km:
        return text
    return f"{text}: {'–'.join(dict.fromkeys(map(number, (distances_km[0], distances_km[-1]))))} km"


def _overlap(a: Box, b: Box) -> float:
    across, up = ((a[2 + axis] + b[2 + axis]) / 2 - abs(a[axis] - b[axis]) for axis in (0, 1))
    return max(across, 0) * max(up, 0)


def _scale(axes: "Axes", reach_km: float, *, with_north: bool) -> None:
    power = 10 ** math.floor(math.log10(reach_km / 2))
    length_km = max(step * power for step in (1, 2, 5) if step * power <= reach_km / 2)
    right = 0.04 + length_km / reach_km / 2
    on_the_map = axes.transAxes
    axes.plot([0.04, right], [0.04, 0.04], color=style.INK, linewidth=2, solid_capstyle="butt", transform=on_the_map)
    axes.text(right + 0.02, 0.04, f"{number(length_km)} km", size=8, va="center", transform=on_the_map)
    if with_north:
        axes.plot(0.95, 0.955, "^", color=style.INK, markersize=6, transform=on_the_map)
        axes.text(0.95, 0.925, "N", size=8, ha="center", va="top", transform=on_the_map)
