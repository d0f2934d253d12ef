"""A loopback stand-in for ECCC's bulk service and NOAA's file servers, filled by each test."""

from calendar import isleap, monthrange
from contextlib import contextmanager

from solarmet.demo import mirror
from solarmet.demo.mirror import BAD_QUERY, NOT_FOUND, Response, bulk_download
from tests.support import samples


class Agencies:
    """`bulk` is keyed by climate ID, timeframe, and then year and month as far as they apply."""

    def __init__(self):
        self.bulk, self.files, self.numbers = {}, {}, {}
        self.requests = []
        self.interfere = lambda path, query: None

    def respond(self, path, query):
        self.requests.append((path, query))
        if (response := self.interfere(path, query)) is not None:
            return response
        if path != mirror.BULK_PATH:
            return Response(self.files[path]) if path in self.files else NOT_FOUND
        climate_id = self.numbers.get(query.get("stationID"), query.get("climate_id"))
        if not climate_id or not {"format", "Year", "Month", "Day", "time", "timeframe"} <= query.keys():
            return BAD_QUERY
        timeframe, year, month = (int(query[name]) for name in ("timeframe", "Year", "Month"))
        key = (climate_id, timeframe, year, month)[: 5 - timeframe]
        return bulk_download(self.bulk.get(key) or _padding(*key))

    @contextmanager
    def serving(self):
        with mirror.serve(self.respond) as address:
            self.mirrors = mirror.mirrors_at(address) | {
                "SOLARMET_ECCC_INVENTORY_URL": f"{address}/inventory.csv",
                "SOLARMET_USCRN_URL": f"{address}/uscrn",
                "SOLARMET_GEOMET_URL": f"{address}/geomet",
            }
            yield self

    def use(self, monkeypatch):
        for name, url in self.mirrors.items():
            monkeypatch.setenv(name, url)
        return self


def _padding(climate_id, timeframe, year=None, month=None):
    """ECCC answers for a period without data with a calendar of empty rows."""
    if timeframe == 1:
        times = samples.hours(f"{year}-{month:02d}-01", 24 * monthrange(year, month)[1])
        return samples.eccc_hourly(dict.fromkeys(times), climate_id=climate_id)
    if timeframe == 2:
        return samples.eccc_daily(
            {day: {} for day in samples.days(f"{year}-01-01", 365 + isleap(year))}, climate_id=climate_id
        )
    return samples.eccc_monthly({}, climate_id=climate_id)
