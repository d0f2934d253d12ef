"""NOAA's U.S. Climate Reference Network (USCRN)."""

from solarmet.sources.archive import Archive
from solarmet.sources.uscrn import products, service, stations

ARCHIVE = Archive("uscrn", (products.HOURLY_FORMAT, products.DAILY_FORMAT, stations.FORMAT), service.SERVICE)
