"""solarmet beside its peers, on the same input: `python -m tests.benchmarks [CASE...]`. It needs Linux or macOS."""

import argparse
import io
import os
import resource
import shutil
import statistics
import subprocess
import sys
import threading
import time
from contextlib import redirect_stderr, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from solarmet import Lake
from solarmet.demo import archive, mirror, sand_point_file, study_file
from solarmet.demo.weather import Climate
from solarmet.flows.runtime import switch_off_telemetry
from tests.benchmarks import inputs, soil, tables
from tests.support.networks import Networks
from tests.support.processes import program

PEERS = ("metsim==2.4.4", "climate_indices==3.1.0", "pandas<3", "setuptools")
FULL_SIZE_STUDY = (Path(archive.__file__).parents[1] / "studies/gascoyne-inlet.toml").read_text()


@dataclass
class Measured:
    seconds: float
    peak_mb: float
    answer: np.ndarray | None = None
    printed: str = ""

    def __str__(self):
        return f"{self.seconds:.3g} s, {self.peak_mb:,.0f} MB"


def measure(*command):
    """A whole process, with the peak of its own and its children's memory together."""
    os.sync()  # Or it would wait for what the last one wrote.
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def watch():
        nonlocal peak
        while process.returncode is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            time.sleep(0.2)

    threading.Thread(target=watch, daemon=True).start()
    printed, errors = process.communicate()
    assert process.returncode in (0, 3), errors
    return Measured(time.perf_counter() - began, peak / 1e6, printed=printed)


def quickest(tries, *command):
    return min((measure(*command) for _ in range(tries)), key=lambda each: each.seconds)


def contend(name, python=sys.executable):
    measured = measure(python, Path(__file__).with_name("contenders.py"), name, WORK)
    return Measured(
        float(measured.printed.split()[-1]) or measured.seconds, measured.peak_mb, np.load(WORK / f"{name}.npy")
    )


def peers_python():
    def install(folder):
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin/pip", "install", "--quiet", *PEERS], check=True)

    return inputs.made_once(WORK / "peers", install) / "bin/python"


def race(title, peer, ours, theirs, agree):
    assert agree, f"{title}: the answers differ"
    print(f"| {title} | {ours} | {peer} | {theirs} | {theirs.seconds / ours.seconds:.1f}× |")


def alone(title, measured):
    print(f"| {title} | {measured} | | | |")


def imported(*folders, lake="lake", cached=True):
    shutil.rmtree(WORK / lake, ignore_errors=True)
    for path in (path for folder in folders for path in folder.rglob("*") if path.is_file() and cached):
        path.read_bytes()  # Or the first to run would pay for the disk, and the second would not.
    return measure(program("solarmet"), "import", *folders, "--lake", WORK / lake)


def import_race(folder, peer):
    """The best of three on each side, taking turns."""
    rounds = [(imported(folder), contend(peer)) for _ in range(3)]
    return (min(side, key=lambda each: each.seconds) for side in zip(*rounds, strict=True))


def minute_folder():
    return inputs.made_once(WORK / "minutes", lambda folder: inputs.minute_files(folder, 1995, 10))


def minutes():
    ours, theirs = import_race(minute_folder(), "minutes_by_pandas")
    answer = Lake(WORK / "lake").query("SELECT count(*), sum(ghi_w_m2) FROM radiation").row(0)
    race("Import ten years of minute files", "pandas", ours, theirs, np.allclose(answer, theirs.answer))


def hour_folder():
    return inputs.made_once(WORK / "hours", lambda folder: inputs.hourly_files(folder, 2000))


def hours():
    ours, theirs = import_race(hour_folder(), "hours_by_pandas")
    answer = Lake(WORK / "lake").query("SELECT count(*), sum(temp_c) FROM hourly").row(0)
    race("Import 2,000 ECCC hourly files", "pandas", ours, theirs, np.allclose(answer, theirs.answer))


def own_tables():
    for title, write in (("a table of 7 million rows", tables.write_table), ("a workbook", tables.write_workbook)):
        (path,) = inputs.made_once(WORK / write.__name__, write).glob("minutes.*")
        rounds = []
        for _ in range(3):
            shutil.rmtree(WORK / "lake", ignore_errors=True)
            ours = measure(program("solarmet"), "import", path, *tables.PLACE, "--lake", WORK / "lake")
            rounds.append((ours, measure(sys.executable, tables.__file__, path)))
        ours, theirs = (min(side, key=lambda each: each.seconds) for side in zip(*rounds, strict=True))
        agree = np.allclose(Lake(WORK / "lake").query(tables.ANSWER).row(0), list(map(float, theirs.printed.split())))
        race(f"Import {title}", "pandas", ours, theirs, agree)


def sun():
    ours, theirs = contend("sun_by_solarmet"), contend("sun_by_pvlib")
    race(
        "10 million sun positions", "pvlib `ephemeris`", ours, theirs, np.abs(ours.answer - theirs.answer).max() < 0.03
    )


def mtclim():
    ours, theirs = contend("mtclim_by_solarmet"), contend("mtclim_by_metsim", peers_python())
    # MetSim has its own vapour curve, step and iteration.
    race("MT-CLIM, 50 years", "MetSim", ours, theirs, np.abs(ours.answer / theirs.answer - 1).mean() < 0.02)


def palmer():
    ours, theirs = contend("palmer_by_solarmet"), contend("palmer_by_climate_indices", peers_python())
    race(
        "Palmer, 344 station-centuries",
        "climate_indices",
        ours,
        theirs,
        np.mean(np.abs(ours.answer - theirs.answer) < 0.02) > 0.99,
    )


def sizing():
    alone("Size 1,000 designs over 30 years", contend("sizing"))
    alone("The same, to serve 99 % of the load", contend("sizing_99"))


def first_report(study):
    """The best of three, each on a copy of the lake that has no results yet. The lake then gets the last one's."""
    tries = []
    for _ in range(3):
        shutil.rmtree(WORK / "copy", ignore_errors=True)
        shutil.copytree(WORK / "lake", WORK / "copy", copy_function=os.link)
        tries.append(measure(program("solarmet"), "report", study, "--lake", WORK / "copy"))
    shutil.rmtree(WORK / "lake")
    (WORK / "copy").rename(WORK / "lake")
    return min(tries, key=lambda each: each.seconds)


def typical():
    imported(sand_point_file())
    alone("Report on a typical year, with sizing", first_report(study_file("sand-point")))


def site():
    """The mirror's own time to make its replies is included."""
    shutil.rmtree(WORK / "lake", ignore_errors=True)
    with Networks().serving() as networks:
        os.environ.update(networks.mirrors)
        options = ("--lat", 71.2, "--lon", -156.8, "--quick", "--out", WORK / "site", "--lake", WORK / "lake")
        measured = measure(program("solarmet"), "site", *options)
    alone(f"`site --quick`, in {len(networks.requests)} requests", measured)


def resolute_folder():
    return inputs.made_once(WORK / "resolute", lambda folder: inputs.resolute_files(folder, 2002, 8))


def report():
    alone("Import all of `gascoyne-inlet`", imported(minute_folder(), resolute_folder()))
    alone("Report `gascoyne-inlet`", first_report("gascoyne-inlet"))
    again = []
    for load_w in (4, 6, 7):
        (WORK / "changed.toml").write_text(FULL_SIZE_STUDY.replace("load_w = 5", f"load_w = {load_w}"))
        again.append(measure(program("solarmet"), "report", WORK / "changed.toml", "--lake", WORK / "lake"))
    alone("The same, after changing only `[offgrid]`", min(again, key=lambda each: each.seconds))
    quick = {
        "`query`": ("query", "SELECT month(time_lst), avg(temp_c) FROM hourly GROUP BY 1", "--lake", WORK / "lake"),
        "`sun`": ("sun", "--lat", 74.66, "--lon", -91.3, "--year", 2026),
        "`--help`": ("--help",),
    }
    for name, arguments in quick.items():
        alone(name, quickest(5, program("solarmet"), *arguments))


def night():
    """The demo from nothing; then its synthetic study again, with nothing new, beside a flow that does nothing."""
    for folder in ("lake", "prefect"):
        shutil.rmtree(WORK / folder, ignore_errors=True)
    os.environ["PREFECT_HOME"] = str(WORK / "prefect")
    alone("`demo`, with Prefect's first start", measure(program("solarmet"), "demo", "--lake", WORK / "lake"))
    switch_off_telemetry()
    os.environ["PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"] = "180"  # Its own 20 is too few for a slow machine.
    shutil.rmtree(WORK / "prefect")
    empty = (sys.executable, "-c", "from prefect import flow; flow(lambda: None, name='empty')()")
    alone("An empty Prefect flow, with its first start", measure(*empty))
    with mirror.serve(partial(archive.respond, Climate())) as address:
        os.environ.update(mirror.mirrors_at(address))
        again = (program("solarmet"), "run", study_file("synthetic-arctic"), "--lake", WORK / "lake")
        alone("A night with nothing new", quickest(3, *again))
    alone("An empty Prefect flow", quickest(3, *empty))


def processor_seconds(*command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def clock_seconds(*command):
    return measure(*command).seconds


def saving(title, trick, tries, *arguments, timer=processor_seconds):
    """The median time with the trick and without, taking turns."""
    seconds = {"nothing": [], trick: []}
    for _ in range(tries):
        for undone, times in seconds.items():
            if arguments[0] in ("import", "demo"):
                shutil.rmtree(WORK / "lake", ignore_errors=True)
            command = (sys.executable, Path(__file__).with_name("tricks.py"), undone, *arguments)
            times.append(timer(*command, "--lake", WORK / "lake"))
    kept, without = map(statistics.median, seconds.values())
    print(f"| {title} | {kept:.3g} s | without | {without:.3g} s | saves {1 - kept / without:.0%} |")


def tricks():
    saving("Joined parsing: minute files", "joined_parsing", 3, "import", minute_folder())
    saving("Joined parsing: hourly files", "joined_parsing", 3, "import", hour_folder())
    sql = "SELECT month(time_lst), avg(temp_c) FROM hourly WHERE station_id = 'eccc:2400000' GROUP BY 1"
    saving("No garbage collection at exit: `query`", "freeze_at_exit", 15, "query", sql)


def second_core():
    """These save time on the clock, and none of the processor's. With --as-of, a report reuses nothing."""
    by_the_clock = partial(saving, timer=clock_seconds)
    imported(sand_point_file())
    by_the_clock("A second process draws", "drawing_process", 5, "report", study_file("sand-point"), "--as-of", 1)
    imported(minute_folder(), resolute_folder())
    by_the_clock("Analyses run side by side", "side_by_side", 3, "report", "gascoyne-inlet", "--as-of", 1)
    os.environ.pop("PREFECT_HOME", None)
    by_the_clock("The demo works while Prefect starts", "while_prefect_starts", 3, "demo")


def tenfold():
    """It needs 13 GB of disk."""
    century = inputs.made_once(WORK / "century", lambda folder: inputs.minute_files(folder, 1925, 100))
    weather = inputs.made_once(WORK / "resolute-80", lambda folder: inputs.resolute_files(folder, 1930, 80))
    alone("Import ten times `gascoyne-inlet`", imported(century, weather, cached=False))
    (WORK / "tenfold.toml").write_text(
        FULL_SIZE_STUDY.replace("[2002, 2009]", "[1930, 2009]").replace("[1995, 2004]", "[1925, 2024]")
    )
    alone(
        "Report ten times `gascoyne-inlet`",
        measure(program("solarmet"), "report", WORK / "tenfold.toml", "--lake", WORK / "lake"),
    )


def commits():
    from tests.benchmarks.scale import download_and_commit

    for stations in (100, 1000):
        shutil.rmtree(WORK / "lake", ignore_errors=True)
        with redirect_stderr(io.StringIO()):
            measured = download_and_commit(WORK / "lake", stations)
        for title, seconds in measured.items():
            print(f"| {title}, {stations:,} stations | {seconds:.3g} s | | | |")


def drought():
    for title, seconds in soil.budget_seconds().items():
        print(f"| {title} | {seconds:.3g} s | | | |")
    imported(inputs.made_once(WORK / "prairie", soil.write_stations))
    os.environ["PREFECT_HOME"] = str(WORK / "prefect")
    command = (program("solarmet"), *soil.bulletin_arguments(WORK), "--lake", WORK / "lake")
    alone(f"A drought bulletin for {soil.STATIONS} stations of 50 years", measure(*command))
    soil.check_bulletin(WORK / "lake")


def warn_if_shared(before, after):
    """A virtual machine's host can give its cores to others, and Linux counts that time."""
    stolen_s = getattr(after, "steal", 0) - getattr(before, "steal", 0)
    share = stolen_s / (stolen_s + after.user + after.system - before.user - before.system)
    if share > 0.05:
        print(f"| The host withheld {share:.0%} of the processor time, so those figures are too slow | | | | |")


CASES = {
    case.__name__: case
    for case in (
        minutes,
        hours,
        own_tables,
        sun,
        mtclim,
        palmer,
        drought,
        sizing,
        typical,
        site,
        report,
        night,
        commits,
        tricks,
        second_core,
        tenfold,
    )
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; by default all but tenfold")
parser.add_argument("--work", type=Path, default=Path("build/benchmark"), help="where the inputs are made and kept")
options = parser.parse_args()
WORK = options.work.resolve()
WORK.mkdir(parents=True, exist_ok=True)
print("| Work | solarmet | Peer | Peer's figures | Ratio |\n|---|---|---|---|---|")
for case in options.cases or list(CASES)[:-1]:
    before = psutil.cpu_times()
    CASES[case]()
    warn_if_shared(before, psutil.cpu_times())
