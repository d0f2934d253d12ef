"""Running the demo's two studies."""

from functools import partial
from importlib import import_module
from pathlib import Path

from solarmet import pipeline
from solarmet.analyses.batch import Batch
from solarmet.demo import archive, mirror, sand_point_file, study_file
from solarmet.demo.weather import Climate
from solarmet.flows.runtime import prefect_server
from solarmet.ingest.importing import import_paths
from solarmet.jobs import Job, RunResult
from solarmet.terminal import say


def run_demo(lake: Path, out: Path | None) -> tuple[RunResult, RunResult]:
    """Run the synthetic site through Prefect's flows, and Sand Point without them. Returns them in that order.

    Prefect's first start takes longer than either study, so Sand Point is done during that wait.
    """

    def job_for(name: str, *, offline: bool = False) -> Job:
        return Job(batch=Batch(studies=(study_file(name),)), lake=lake, out=out and out / name, offline=offline)

    def while_prefect_starts() -> None:
        say("Importing a typical year from Sand Point, Alaska, while the server starts…", "bold")
        import_paths(lake, [sand_point_file()])
        sand_point.append(pipeline.run_without_prefect(job_for("sand-point", offline=True)))
        say("\nGenerating a synthetic Arctic archive in Environment Canada's and NOAA's formats…", "bold")
        archive.make_ahead(Climate())
        import_module("solarmet.models.radiation.clear_sky_peers")  # Loads pvlib and SciPy for the analysis.

    sand_point: list[RunResult] = []
    with prefect_server(lake, while_prefect_starts), mirror.serve(partial(archive.respond, Climate())) as address:
        from solarmet.flows.pipeline import run

        job = job_for("synthetic-arctic")
        return run(job.batch, job.lake, job.out, mirrors=mirror.mirrors_at(address)), sand_point[0]
