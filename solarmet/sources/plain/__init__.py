"""The user's own files: plain tables, and the files of Campbell and HOBO loggers.

Each format (`table`, `campbell`, `hobo`) only finds its table and describes its `Layout`. `reading.read` does the rest.
"""

from solarmet.sources.archive import Archive
from solarmet.sources.plain import campbell, hobo, table

FORMAT = table.FORMAT
ARCHIVE = Archive("local", (campbell.FORMAT, hobo.FORMAT, table.FORMAT), code_pattern=".+", named_by_user=True)
