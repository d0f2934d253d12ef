from datetime import date

import pytest

from tests.support import years
from tests.support.bench import Bench
from tests.support.samples import eccc_monthly


@pytest.fixture(scope="package")
def camp(tmp_path_factory):
    """A study of a user's own: a year from a logger 56 km south of the site, and ten of a distant station's months."""
    bench = Bench(tmp_path_factory.mktemp("camp"))
    logger = {"stations": [years.add(bench, "logger", years.weather(), elevation_m=310.0)]}
    months = {
        date(year, month, 1): {"min": str(-40 - 2 * (year % 2) if month == 2 else -5), "max": str(10 + year % 2)}
        for year in range(2001, 2011)
        for month in range(1, 13)
    }
    bench.add(eccc_monthly(months))
    return bench.analyse(
        site={"latitude": 62.5, "longitude": -120},
        monthly={"stations": ["eccc:2400001"]},
        hourly=logger,
        offgrid=logger | {"load_w": 5, "panel_w": [300], "tilt_deg": [75]},
    )
