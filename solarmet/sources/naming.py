"""Codes for stations that no agency has numbered."""

from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document


def given_name(document: Document, hints: Hints, prefix: str) -> str | None:
    """The name that --station gives, without the archive's prefix."""
    if hints.station is None:
        return None
    name = hints.station.removeprefix(f"{prefix}:").strip()
    if not name or len(name) > 80 or not name.isprintable():
        raise document.error("--station must be 1 to 80 printable characters")
    return name


def point_code(latitude: float, longitude: float) -> str:
    """A position as a station code, such as ``74.66N91.30W``."""
    latitude, longitude = round(latitude, 2), round(longitude, 2)
    # The equator and the two meridians that divide east from west have one spelling each.
    west = -180 < longitude < 0
    return f"{abs(latitude):.2f}{'S' if latitude < 0 else 'N'}{abs(longitude):.2f}{'W' if west else 'E'}"
