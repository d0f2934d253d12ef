"""The steps that all parsers share, from bytes to cells, numbers and times.

There is one reader of tables. A format declares a ``tables.Dialect``, finds its table with ``tables.read_tables``, and
reads the columns that it wants with ``body.read_cells``.
"""
