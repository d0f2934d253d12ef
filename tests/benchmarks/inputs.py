"""Seeded inputs of full size, in the agencies' formats. They are made once, and kept in the work folder."""

from datetime import datetime, timedelta

import numpy as np

from solarmet.demo import archive, weather
from solarmet.models.arrays import seconds
from solarmet.models.radiation.clear_sky import clear_sky_irradiance

CLIMATE = weather.Climate()


def made_once(folder, make):
    if not (folder / ".done").exists():
        folder.mkdir(parents=True, exist_ok=True)
        make(folder)
        (folder / ".done").touch()
    return folder


def minute_files(folder, first_year, years):
    """Barrow's layout with all twenty quantities filled, so that the files are of the real size."""
    random = np.random.default_rng(0)
    others = 100 + np.cumsum(random.normal(0, 0.4, (1440, 19)), axis=0)
    tails = ["".join(f" {value:7.1f} 0" for value in row) for row in others]
    clocks = [f" {minute // 60:2d} {minute % 60:2d} {minute / 60:6.3f}  80.00" for minute in range(1440)]
    day = datetime(first_year, 1, 1)
    while day.year < first_year + years:
        middles = np.datetime64(day) + seconds(np.arange(-30, 86_370, 60))
        cloud = 1 if random.random() < 0.3 else random.uniform(0.3, 0.8) * (1 + 0.2 * np.sin(np.arange(1440) / 9))
        ghi = clear_sky_irradiance(middles, 71.316, -156.6).ghi_w_m2 * cloud + random.normal(0, 0.5, 1440)
        date = f" {day.year} {day.timetuple().tm_yday:3d} {day.month:2d} {day.day:2d}"
        rows = "".join(
            f"{date}{clock} {value:7.1f} 0{tail}\n"
            for clock, value, tail in zip(clocks, ghi.tolist(), tails, strict=True)
        )
        (folder / f"brw{day:%Y%j}.dat").write_text(f" Barrow\n   71.316 -156.600  11 m\n{rows}")
        day += timedelta(1)


def as_station(content, climate_id):
    return content.replace(archive.CLIMATE_ID.encode(), climate_id.encode()).replace(
        archive.NAME.encode(), b"SYNTHETIC"
    )


def hourly_files(folder, count):
    """Ten stations."""
    for number in range(count // 10):
        content = archive.hourly_file(CLIMATE, 2000 + number // 12, number % 12 + 1)
        for station in range(10):
            (folder / f"{station}-{number:04d}.csv").write_bytes(as_station(content, f"240000{station}"))


def resolute_files(folder, first_year, years):
    (folder / "monthly.csv").write_bytes(as_station(archive.monthly_file(CLIMATE), "2403500"))
    for year in range(first_year, first_year + years):
        for month in range(1, 13):
            (folder / f"{year}-{month:02d}.csv").write_bytes(
                as_station(archive.hourly_file(CLIMATE, year, month), "2403500")
            )
