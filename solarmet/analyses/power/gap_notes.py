"""Telling of every gap in the winters, since what was not seen might have called for a larger battery."""

from collections.abc import Collection, Iterator

import polars as pl

from solarmet.analyses.analysis import Note
from solarmet.records import Winters
from solarmet.records.completeness import HOUR_RULES
from solarmet.records.winter_gaps import BRIDGED, FILLED
from solarmet.records.winters import PIECED_YEAR
from solarmet.wording import counted, listed

# A few hours of sun change little. But one cold hour can set a battery, so any gap in what it needs is a warning.
LEAST_SHARE_TO_WARN_OF = 0.005
_TAKEN_AS = {
    "ghi_w_m2": "as dull as the month's dullest day in ten",
    "temp_c": "as cold as that month ever is in the record",
    "wind_m_s": "calm",
}


def gap_notes(weather: Winters, needs: Collection[str]) -> Iterator[Note]:
    if weather.cycled and not weather.station.typical_year:
        yield Note("The record holds no whole winter, so one year is pieced together from its months, and repeated.")
    elif PIECED_YEAR in weather.winters["label"]:
        yield Note(f"{weather.station.station_id} holds no whole winter, so one is pieced together from its months.")
    for name in HOUR_RULES:
        hours = weather.hours.filter("sunlit") if name == "ghi_w_m2" else weather.hours
        yield from _of_hours(hours, name, needed=name in needs)
    yield from _of_winters(weather.winters)


def _of_hours(hours: pl.DataFrame, name: str, *, needed: bool) -> Iterator[Note]:
    basis, words = hours[f"{name}_basis"], HOUR_RULES[name].words
    n_filled, n_bridged, n_daily = (int((basis == each).sum()) for each in (FILLED, BRIDGED, "daily"))
    if n_filled == hours.height and name == "temp_c":
        yield Note(
            "There is no air temperature, so the panel gets no gain from the cold and no light from snow.", "warning"
        )
        return
    if n_filled == hours.height:
        yield Note("There is no record of wind, so the panel is taken to stand in calm air, which cools it least.")
        return

    def note(text: str, n_hours: int) -> Note:
        return Note(text, "warning" if needed or n_hours >= LEAST_SHARE_TO_WARN_OF * hours.height else "caution")

    if n_filled:
        yield note(f"The {words} is missing for {counted(n_filled, 'hour')}, taken to be {_TAKEN_AS[name]}.", n_filled)
    if n_bridged:
        yield note(f"The {words} is bridged across short gaps for {counted(n_bridged, 'hour')}.", n_bridged)
    if n_daily:
        yield note(
            f"For {counted(n_daily, 'hour')} only the day's {words} is known, and the battery is taken to be at the "
            "day's lowest, or at its mean where no low is given.",
            n_daily,
        )


def _of_winters(winters: pl.DataFrame) -> Iterator[Note]:
    """A winter that the record only reaches into, at its start or end, is no loss."""
    left_out = winters.filter(~pl.col("simulated"), pl.col("spanned"))
    for (name,), rows in left_out.group_by("weakest", maintain_order=True):
        which = f"the winter of {listed(rows['label'])}" if rows.height <= 3 else counted(rows.height, "winter")
        yield Note(
            f"Too little of the {HOUR_RULES[name].words} is known in {which}, which may have been harder than those "
            "that the sizing rests on.",
            "warning",
        )
