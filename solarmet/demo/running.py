"""The demo's two studies. Prefect's first start takes longer than either, so all that can be is done meanwhile."""

from functools import partial
from importlib import import_module
from pathlib import Path

from solarmet.analyses.batch import Batch
from solarmet.demo import archive, mirror, sand_point_file, study_file
from solarmet.demo.weather import Climate
from solarmet.flows import direct
from solarmet.flows.outcome import Outcome
from solarmet.flows.runtime import prefect_server
from solarmet.ingest.importing import import_paths
from solarmet.terminal import say


def run_both(lake: Path, out: Path | None) -> list[Outcome]:
    """The synthetic site goes through Prefect's flows. Sand Point has nothing to download, and does without."""
    import_paths(lake, [sand_point_file()])
    outcomes = []

    def study(name: str) -> tuple[Batch, Path, Path | None]:
        return Batch(studies=(study_file(name),)), lake, out / name if out else None

    def meanwhile() -> None:
        outcomes.append(direct.run(*study("sand-point"), offline=True))
        _prepare_the_synthetic_site()

    with prefect_server(lake, meanwhile), mirror.serve(partial(archive.respond, Climate())) as address:
        from solarmet.flows import pipeline

        return [pipeline.run(*study("synthetic-arctic"), mirrors=mirror.mirrors_at(address)), *outcomes]


def _prepare_the_synthetic_site() -> None:
    say("Making up an archive of Arctic weather…")
    archive.make_ahead(Climate())
    import_module("solarmet.models.radiation.clear_sky_peers")  # With pvlib and SciPy, which its analysis will want.
