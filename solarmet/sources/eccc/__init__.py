"""Environment and Climate Change Canada's climate archive."""

from solarmet.sources.archive import Archive
from solarmet.sources.eccc import bulk, geomet, inventory, metadata, service, weathercan, xml

ARCHIVE = Archive(
    "eccc",
    (xml.FORMAT, weathercan.FORMAT, bulk.FORMAT, geomet.FORMAT, metadata.FORMAT, inventory.FORMAT),
    service.SERVICE,
    spelled=str.upper,
)
