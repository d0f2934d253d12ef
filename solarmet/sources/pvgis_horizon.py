"""PVGIS's horizon files: its output as JSON or text, and the list of heights that it accepts as an upload."""

import json
import math

import numpy as np

from solarmet.sources.text.document import Document


def read_horizon(document: Document) -> tuple[float, ...]:
    """Heights in degrees, at equal steps from north through east."""
    if document.text.lstrip().startswith("{"):
        return _from_north(document, _json_points(document))
    rows = [(number, line.replace(",", " ").split()) for number, line in enumerate(document.text.splitlines(), 1)]
    rows = [(number, cells) for number, cells in rows if cells]
    headings = [index for index, (_, cells) in enumerate(rows) if cells[:2] == ["A", "H_hor"]]
    if headings:
        # The table ends where the legend begins.
        table = [row for row in rows[headings[0] + 1 :] if not row[1][0][0].isalpha()]
        points = [(_number(document, line, cells[:1]), _number(document, line, cells[1:2])) for line, cells in table]
        return _from_north(document, points)
    if not rows:
        raise document.error("the file holds no horizon")
    return tuple(_number(document, line, cells) for line, cells in rows)


def _json_points(document: Document) -> list[tuple[float, float]]:
    try:
        profile = json.loads(document.text)["outputs"]["horizon_profile"]
        return [(float(point["A"]), float(point["H_hor"])) for point in profile]
    except (ValueError, LookupError, TypeError, RecursionError, OverflowError):
        raise document.error(
            "this is not PVGIS's horizon, which has outputs.horizon_profile with A and H_hor"
        ) from None


def _number(document: Document, line: int, cells: list[str]) -> float:
    try:
        (cell,) = cells
        return float(cell)
    except ValueError:
        raise document.error(f'"{" ".join(cells)[:40]}" is not one number of degrees', line) from None


def _from_north(document: Document, points: list[tuple[float, float]]) -> tuple[float, ...]:
    """PVGIS counts azimuth from the south, with east at −90, and gives north twice."""
    by_bearing = {(azimuth + 180) % 360: height for azimuth, height in points}
    if not by_bearing or not all(map(math.isfinite, by_bearing)):
        raise document.error("the file holds no horizon")
    bearings = sorted(by_bearing)
    steps = np.linspace(0, 360, len(bearings), endpoint=False)
    if not np.allclose(bearings, steps, atol=0.1):
        raise document.error("the azimuths do not go all round the horizon at equal steps. The file may be cut short.")
    return tuple(by_bearing[bearing] for bearing in bearings)
