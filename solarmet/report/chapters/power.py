"""Days on which the panel meets the load."""

from solarmet.lake.results import Results
from solarmet.report.chapters.sun import panel
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import open_chapter, where
from solarmet.studies.schema import Study
from solarmet.wording import number


def write(results: Results, study: Study) -> Chapter | None:
    if not study.power or "power_days" not in results:
        return None
    chapter = open_chapter(results, "power", "Days of solar power")
    setting = f"{study.power.load_ah_per_day:g} Ah a day from {panel(study.power)}"
    chapter.say(f"The load is {setting}. Each day stands alone: no battery carries a surplus forward.")

    def sky(row: Row) -> str:
        if row["basis"] == "clear_sky":
            return "a modelled clear sky at the site"
        return f"{row['basis']} radiation at {where(results, 'insolation')}"

    rows = results.rows("power_days")
    columns: list[Shown] = [
        Words("basis", lambda row: sky(row)[0].upper() + sky(row)[1:]),
        Number("days_met"),
        Number("days_backup"),
        Number("days_unknown"),
        Number("n"),
    ]
    chapter.show(grid(results, "power_days", "Days in an average year of 365.", columns, rows))
    columns = [
        Words("year"),
        Number("days_met"),
        Number("days_short"),
        Number("days_unknown"),
    ]
    chapter.show(grid(results, "power_years", "The same, year by year.", columns, folded=True))

    # The site sheet leads with the harder case.
    counted = sorted((row for row in rows if row["days_backup"] is not None), key=lambda row: -row["days_backup"])
    if counted:
        worst, *others = counted
        detail = f"For {setting}, with no battery, under {sky(worst)}."
        detail += "".join(f" Under {sky(row)} it is {_days(row)}." for row in others)
        if len(counted) == 1 and worst["basis"] == "clear_sky":
            detail += " Cloud will add to that."
        chapter.answer("Backup power", f"{_days(worst)} days a year", detail, "power_days")
    return chapter


def _days(row: Row) -> str:
    known = number(row["days_backup"])
    return f"{known} to {number(row['days_backup_at_most'])}" if row["days_unknown"] else known
