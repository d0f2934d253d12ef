"""What to ask of POWER's hourly service: one year at a time, in UTC."""

from datetime import date, timedelta
from urllib.parse import urlencode

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.archive import Known, Need, Request, Service
from solarmet.sources.common import years_of
from solarmet.sources.nasa_power.points import position_of

URL = "https://power.larc.nasa.gov/api/temporal"
FIRST_YEAR = 2001
PARAMETERS = ("ALLSKY_SFC_SW_DWN", "T2M", "T2MDEW", "RH2M", "WS10M", "WD10M", "PS", "PRECTOTCORR")

# The weather is two or three days behind, so a new year has nothing at first.
_FIRST_VALUES_AFTER = timedelta(days=7)
# Hourly radiation comes up to four months late, and values are replaced for four months more.
_REVISED_FOR = timedelta(days=245)
# A year that still stops short after that is asked for until it is whole, or plainly never will be.
_AWAITED_FOR = timedelta(days=3 * 365)


def plan(need: Need, known: Known) -> list[Request]:
    """One reply holds radiation and weather, and days and months are made from its hours."""
    if need.kind == "sky":
        return []
    years = years_of(need, known, FIRST_YEAR, (known.today - _FIRST_VALUES_AFTER).year)
    return [request(need.station_id, date(year, 1, 1), date(year, 12, 31), known) for year in years]


def request(station_id: str, first: date, last: date, known: Known) -> Request:
    latitude, longitude = position_of(station_id)
    query = {
        "parameters": ",".join(PARAMETERS),
        "community": "RE",
        "latitude": latitude,
        "longitude": longitude,
        "start": f"{first:%Y%m%d}",
        "end": f"{min(last, known.today):%Y%m%d}",
        # JSON holds the time that the server took, so the same values would never be the same file twice.
        "format": "CSV",
        "time-standard": "UTC",
    }
    base = known.mirrors.get("SOLARMET_POWER_URL", URL).rstrip("/")
    is_whole = {(HOURLY.name, last), (RADIATION.name, last)} <= known.last_days
    return Request(
        station_id,
        f"hourly/{first.year}",
        f"{base}/hourly/point?{urlencode(query, safe=',')}",
        HOURLY,
        first,
        last,
        revised_for=_REVISED_FOR if is_whole else _AWAITED_FOR,
        usual_mb=0.45,
    )


# POWER publishes no rate, and asks for no more than five requests at once.
SERVICE = Service(1.0, plan)
