"""The user's own files: plain tables, and what comes off Campbell and HOBO loggers.

Each format only says how its file is laid out. `reading` takes it from there, by way of the other modules.
"""

from solarmet.sources.archive import Archive
from solarmet.sources.plain import campbell, hobo, released, table

FORMAT = table.FORMAT
ARCHIVE = Archive(
    "local", (campbell.FORMAT, hobo.FORMAT, table.FORMAT, released.FORMAT), code_pattern=".+", named_by_user=True
)
