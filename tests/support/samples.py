"""Small files in the agencies' formats, with values chosen by each test."""

import csv
import io
from datetime import date, datetime, timedelta

HOURLY = {
    "temp": "Temp (°C)", "dew": "Dew Point Temp (°C)", "rh": "Rel Hum (%)", "dir": "Wind Dir (10s deg)",
    "wind": "Wind Spd (km/h)", "vis": "Visibility (km)", "pressure": "Stn Press (kPa)", "weather": "Weather",
}  # fmt: skip
_TOTALS = {
    "rain": "Total Rain (mm)", "snow": "Total Snow (cm)", "precip": "Total Precip (mm)",
    "dir": "Dir of Max Gust (10s deg)", "gust": "Spd of Max Gust (km/h)",
}  # fmt: skip
DAILY = {"max": "Max Temp (°C)", "min": "Min Temp (°C)", "mean": "Mean Temp (°C)", **_TOTALS}
MONTHLY = {"mean": "Mean Temp (°C)", "max": "Extr Max Temp (°C)", "min": "Extr Min Temp (°C)", **_TOTALS}
PLACE = {"climate_id": "2400001", "name": "CAPE TEST", "latitude": "74.72", "longitude": "-94.97"}


def _eccc(rows, columns, stamps, preamble=False, **place):
    """`rows` maps a time to its cells. A cell is a value, or a value and its flag. None is a padding row."""
    place = PLACE | place
    output = io.StringIO()
    writer = csv.writer(output, quoting=csv.QUOTE_ALL, lineterminator="\r\n")
    lead = {
        "Longitude (x)": "longitude",
        "Latitude (y)": "latitude",
        "Station Name": "name",
        "Climate ID": "climate_id",
    }
    if preamble:
        labels = {
            "Station Name": "name",
            "Latitude": "latitude",
            "Longitude": "longitude",
            "Climate Identifier": "climate_id",
        }
        writer.writerows(
            [*([label, place[key]] for label, key in labels.items()), [], ["Legend"], ["M", "Missing"], []]
        )
        lead = {}
    paired = [[name, name.split(" (")[0] + " Flag"][: 1 + ("(" in name)] for name in columns.values()]
    writer.writerow([*lead, *stamps, *(name for pair in paired for name in pair)])
    for when, cells in rows.items():
        row = [*(place[key] for key in lead.values()), *(when.strftime(layout) for layout in stamps.values())]
        for key, names in zip(columns, paired, strict=True) if cells is not None else ():
            cell = cells.get(key, "")
            row += [*(cell if isinstance(cell, tuple) else (cell, ""))][: len(names)]
        writer.writerow(row)
    return output.getvalue().encode("cp1252" if preamble else "utf-8-sig")


def eccc_hourly(rows, clock="LST", **options):
    stamps = {
        f"Date/Time ({clock})": "%Y-%m-%d %H:%M",
        "Year": "%Y",
        "Month": "%m",
        "Day": "%d",
        f"Time ({clock})": "%H:%M",
    }
    return _eccc(rows, HOURLY, stamps, **options)


def eccc_daily(rows, **options):
    return _eccc(rows, DAILY, {"Date/Time": "%Y-%m-%d", "Year": "%Y", "Month": "%m", "Day": "%d"}, **options)


def eccc_monthly(rows, **options):
    return _eccc(rows, MONTHLY, {"Date/Time": "%Y-%m", "Year": "%Y", "Month": "%m"}, **options)


def hours(start, count):
    return [datetime.fromisoformat(start) + timedelta(hours=n) for n in range(count)]


def days(start, count):
    return [date.fromisoformat(start) + timedelta(days=n) for n in range(count)]


def inventory(*stations):
    """Each station is its climate ID, download number, and a dict that can give its years by frequency."""
    lines = [
        "Modified Date: 2025-07-01 23:30 UTC",
        "Name,Province,Climate ID,Station ID,Latitude (Decimal Degrees),Longitude (Decimal Degrees),Latitude,Longitude,"
        "Elevation (m),HLY First Year,HLY Last Year,DLY First Year,DLY Last Year,MLY First Year,MLY Last Year",
        "STILL OPEN,YUKON,2100009,9,60.7,-135.1,0,0,700,2000,2025,2000,2025,,",
    ]
    for climate_id, number, facts in stations:
        place = PLACE | {"province": "NUNAVUT"} | facts
        years = (str(year) for kind in ("hourly", "daily", "monthly") for year in facts.get(kind, ("", "")))
        lines.append(
            f"{place['name']},{place['province']},{climate_id},{number},{place['latitude']},{place['longitude']},0,0,60,"
            + ",".join(years)
        )
    return "\n".join(lines).encode()


def gml(rows, heading=" Barrow\n   71.316 -156.600  11 m"):
    """`rows` maps the end of each interval to its global radiation, or to that and its flag."""
    lines = [heading]
    for end, cell in rows.items():
        value, flag = cell if isinstance(cell, tuple) else (cell, 0)
        stamp = f" {end.year} {end.timetuple().tm_yday:3d} {end.month:2d} {end.day:2d} {end.hour:2d} {end.minute:2d}"
        lines.append(f"{stamp}  0.000  60.00 {value:7.1f} {flag}" + " -9999.9 1" * 19)
    return ("\n".join(lines) + "\n").encode()


def uscrn_day(day, weather=(20, 10, 0, 25), humidity=(90, 40, 65), moisture=(0.2,) * 5, soil_c=(15,) * 5):
    """One line of daily01. `weather` is the high, the low, the precipitation and the insolation."""
    high, low, precip_mm, mj_m2 = weather
    fields = [high, low, (high + low) / 2, (high + low) / 2, precip_mm, mj_m2, "C", -9999, -9999, -9999]
    return (
        " ".join(map(str, [99001, f"{day:%Y%m%d}", 2.6, -102.25, 48.5, *fields, *humidity, *moisture, *soil_c])) + "\n"
    )


def uscrn_daily(rows):
    """`rows` maps a date to its solar energy in MJ/m²."""
    tail = " C" + " -99.000" * 16
    return "".join(
        f"27516 {day:%Y%m%d}  2.414 -156.61   71.32    -1.0    -5.0    -3.0    -3.2     0.4 {solar:8.2f}{tail}\n"
        for day, solar in rows.items()
    ).encode()
