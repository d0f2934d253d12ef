"""Environment and Climate Change Canada's climate archive."""

from solarmet.sources.archive import Archive, Service
from solarmet.sources.eccc import bulk, geomet, health, inventory, metadata, service, station_list, weathercan, xml

ARCHIVE = Archive(
    "eccc",
    (xml.FORMAT, weathercan.FORMAT, bulk.FORMAT, geomet.FORMAT, metadata.FORMAT, inventory.FORMAT),
    Service(
        seconds_between_requests=1.0,  # ECCC asks users of its open data to stay under one request a second.
        plan=service.plan,
        health_checks=health.CHECKS,
        station_list=station_list.STATION_LIST,
        catalogue=station_list.catalogue,
        route_key="eccc_route",
    ),
    standard_code=str.upper,
)
