"""The doctor command: checks the installation, and that each service still sends what solarmet expects."""

import hashlib
import os
import platform
import shutil
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solarmet import __version__
from solarmet.cli.options import DEFAULT_LAKE, FAILED, LakeOption
from solarmet.errors import SolarmetError
from solarmet.wording import counted

if TYPE_CHECKING:
    from solarmet.ingest.doctor import Finding

_LIBRARIES = ("duckdb", "matplotlib", "numpy", "polars", "pvlib", "pyarrow", "requests", "scipy", "xlsxwriter")
_NETWORK_VARIABLES = (
    "HTTPS_PROXY",
    "HTTP_PROXY",
    "NO_PROXY",
    "REQUESTS_CA_BUNDLE",
    "PREFECT_API_URL",
    "SOLARMET_CONNECT_TIMEOUT_S",
    "SOLARMET_READ_TIMEOUT_S",
)
_LINES_SHOWN, _CHARACTERS_SHOWN = 4, 600
_INDENT = " " * 8


def doctor(
    everything: Annotated[bool, typer.Option("--all", help="Request every kind of file (about 6 MB).")] = False,
    offline: Annotated[bool, typer.Option("--offline", help="Check only the installation.")] = False,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Check the installation and each download service.

    It makes one small request to each service, and checks the reply's layout, units and timestamps. Nothing is stored.
    If a check fails, the output has everything that a maintainer needs.
    """
    print(f"solarmet {__version__}, Python {platform.python_version()}, {platform.platform()}")
    # Only their names, since a proxy's address can hold a password.
    variables = [name for name in _NETWORK_VARIABLES if os.environ.get(name) or os.environ.get(name.lower())]
    if variables:
        print(f"Set in the environment: {', '.join(variables)}")

    print("\nInstallation")
    checks = {"Libraries": _libraries, "Time zones": _time_zones, "Lake": lambda: _lake(lake)}
    failures = sum(not _passes(title, check) for title, check in checks.items())
    if not offline:
        print("\nServices", flush=True)
        failures += _check_services(everything=everything)
    if failures:
        print(f"\n{counted(failures, 'check')} failed. A run leaves out whatever needs a failing service.")
        print("If the cause is not your network or mirror, send all of this output to solarmet's maintainers.")
        raise typer.Exit(FAILED)
    print("\nAll checks passed.")


def _passes(title: str, check: Callable[[], str]) -> bool:
    try:
        print(f"  ok    {title}: {check()}", flush=True)
    except (SolarmetError, ImportError, OSError) as error:
        print(f"  FAIL  {title}: {error}", flush=True)
        return False
    return True


def _libraries() -> str:
    for name in _LIBRARIES:
        import_module(name)
    return ", ".join(f"{name} {version(name)}" for name in sorted((*_LIBRARIES, "prefect")))


def _time_zones() -> str:
    from solarmet.models.geography import standard_utc_offset_h

    resolute_h = standard_utc_offset_h(74.72, -94.97)
    if resolute_h != -6:
        raise SolarmetError(
            f"Resolute's time zone should be UTC-6, but is UTC{resolute_h:+g}. Reinstall tzdata and tzfpy."
        )
    return f"tzdata {version('tzdata')}"


def _lake(lake: Path) -> str:
    from solarmet.lake import snapshot
    from solarmet.lake.files import is_read_only

    current = snapshot.load(lake)
    nearest = next(folder for folder in (lake.resolve(), *lake.resolve().parents) if folder.exists())
    if not current.id and not os.access(nearest, os.W_OK):
        raise SolarmetError(f"{lake} cannot be made, since {nearest} is read-only. Give --lake another folder.")
    state = f"is at snapshot {current.id}" if current.id else "is empty"
    if current.id and is_read_only(lake):
        state += " and read-only"
    return f"{lake} {state}, with {shutil.disk_usage(nearest).free / 1e9:,.1f} GB free"


def _check_services(*, everything: bool) -> int:
    from solarmet.ingest.doctor import check_services, health_checks
    from solarmet.ingest.fetch.downloading import mirrors_from_environment

    mirrors, failures = mirrors_from_environment(), 0
    for finding in check_services([check for check in health_checks() if everything or not check.extra], mirrors):
        print("\n".join(_lines(finding, mirrored=finding.check.mirror_variable in mirrors)), flush=True)
        failures += bool(finding.faults)
    return failures


def _lines(finding: "Finding", *, mirrored: bool) -> list[str]:
    title, variable = finding.check.title, finding.check.mirror_variable
    if finding.url is None:
        return [f"  -     {title}: not used, because the archive is mirrored and {variable} is not set"]
    if mirrored:
        title += f", at {variable}"
    if not (finding.faults or finding.remarks):
        return [f"  ok    {title}: {len(finding.body):,} bytes, as expected"]

    details = [*finding.faults, *finding.remarks, f"Request: {finding.url}"]
    if finding.body:
        details.append(f"Reply: {len(finding.body):,} bytes, SHA-256 {hashlib.sha256(finding.body).hexdigest()[:16]}")
        for line in finding.body.decode("utf-8-sig", "replace").splitlines()[:_LINES_SHOWN]:
            details.append("| " + "".join(filter(str.isprintable, line.replace("\t", " ")))[:_CHARACTERS_SHOWN])
    return [f"  {'FAIL' if finding.faults else 'note'}  {title}", *(_INDENT + line for line in details)]
