"""The SQL that ships with solarmet.

macros/ and views/ go into every lake's catalog. records/ reads each station's own rows, results/ turns joined
records into result tables, and examples/ is for people.
"""

from importlib.resources import files


def read(name: str) -> str:
    """The text of a file such as ``results/wind_rose``."""
    return files(__name__).joinpath(f"{name}.sql").read_text(encoding="utf-8")
