"""A lake in a temporary folder, and short ways to fill it and ask it things."""

from solarmet import Lake
from solarmet.analyses import compute, refresh_results
from solarmet.ingest.importing import import_paths
from solarmet.lake import snapshot
from solarmet.lake.results import Results
from solarmet.lake.writer import commit
from solarmet.sources.base import Hints
from solarmet.studies.schema import Study


def analyse(lake, study):
    """Store a study's results in the lake, as the pipeline does, and return them."""
    changes, _ = refresh_results(lake, study)
    commit(lake, f"analyse {study.name}", [changes])
    return Results.load(lake, study.name)


class Bench:
    def __init__(self, folder, data=None):
        self.folder, self.lake, self._data = folder, folder / "lake", data
        self._loaded = set()

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def attempt(self, *contents, **hints):
        paths = [self.write(f"in/file{n}", content) for n, content in enumerate(contents)]
        return import_paths(self.lake, paths, Hints(**hints))

    def add(self, *contents, **hints):
        outcome = self.attempt(*contents, **hints)
        assert not outcome.refused
        return outcome

    def refusal(self, content, **hints):
        (message,) = self.attempt(content, **hints).refused
        return message

    def load(self, *names, **hints):
        """Import files or folders of the real data."""
        if new := [name for name in names if name not in self._loaded]:
            assert not import_paths(self.lake, [self._data / name for name in new], Hints(**hints)).refused
            self._loaded.update(new)
        return self

    def load_plain(self, name, station, latitude, longitude, elevation_m, utc_offset=None):
        return self.load(
            f"plain/{name}.csv",
            station=station,
            latitude=latitude,
            longitude=longitude,
            elevation_m=elevation_m,
            utc_offset=utc_offset,
        )

    def rows(self, sql):
        return Lake(self.lake).query(sql).rows()

    def row(self, sql):
        (row,) = self.rows(sql)
        return row

    def value(self, sql):
        (value,) = self.row(sql)
        return value

    def analyse(self, **settings):
        """The tables alone. Nothing is written."""
        return compute(self.lake, Study(**{"name": "test", **settings}), snapshot.load(self.lake))

    def analyse_into_the_lake(self, **settings):
        return analyse(self.lake, Study(**{"name": "test", **settings}))

    def contents(self):
        return {
            path: path.read_bytes()
            for path in self.lake.rglob("*")
            if path.is_file() and not path.relative_to(self.lake).parts[0].startswith(".")
        }


def five_numbers(row):
    return [row[name] for name in ("min", "p05", "median", "p95", "max")]


def scores(results, family):
    return {row["model"]: row for row in results.rows("model_scores", family=family)}


def notes(results):
    return " ".join(note["text"] for note in results.rows("notes"))
