"""The chapter that counts the days on which a panel meets the load without a battery."""

from solarmet.lake.results import Results
from solarmet.report.chapters.sun import panel
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import open_chapter, where
from solarmet.studies.schema import Study
from solarmet.wording import number, sentence_case


def write(results: Results, study: Study) -> Chapter | None:
    if not study.power or "power_days" not in results:
        return None
    chapter = open_chapter(results, "power", "Days of solar power")
    setting = f"{study.power.load_ah_per_day:g} Ah a day from {panel(study.power)}"
    chapter.say(
        f"This chapter counts the days on which the sun can supply {setting}. There is no battery, so one day's "
        "surplus is not carried to the next."
    )

    def basis(row: Row) -> str:
        if row["basis"] == "clear_sky":
            return "a modelled clear sky at the site"
        return f"{row['basis']} insolation at {where(results, 'insolation')}"

    rows = results.rows("power_days")
    columns: list[Shown] = [
        Words("basis", lambda row: sentence_case(basis(row))),
        Number("days_met"),
        Number("days_backup"),
        Number("days_unknown"),
        Number("n"),
    ]
    chapter.show(
        grid(
            results,
            "power_days",
            "The days on which the panel meets the load, in an average year of 365 days.",
            columns,
            rows,
        )
    )
    columns = [
        Words("year"),
        Number("days_met"),
        Number("days_short"),
        Number("days_unknown"),
    ]
    chapter.show(
        grid(results, "power_years", "The days on which the panel meets the load, in each year.", columns, folded=True)
    )

    # The case with the most days of backup comes first on the site sheet.
    counted = sorted((row for row in rows if row["days_backup"] is not None), key=lambda row: -row["days_backup"])
    if counted:
        worst, *others = counted
        detail = f"On these days the sun cannot supply {setting} without a battery. This uses {basis(worst)}."
        detail += "".join(f" With {basis(row)}, it is {_days(row)} days." for row in others)
        if len(counted) == 1 and worst["basis"] == "clear_sky":
            detail += " Cloud will add more days."
        chapter.answer("Days with too little sun", f"{_days(worst)} days a year", detail, "power_days")
    return chapter


def _days(row: Row) -> str:
    known = number(row["days_backup"])
    return f"{known} to {number(row['days_backup_at_most'])}" if row["days_unknown"] else known
