"""Chromium, with no window and no network."""

import os
import shutil
import subprocess

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


def chromium(page, *options):
    command = [
        CHROMIUM,
        "--headless",
        "--disable-gpu",
        "--hide-scrollbars",
        "--no-first-run",
        f"--user-data-dir={page.parent / 'profile'}",
    ]
    command += [
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # It refuses to start as root otherwise.
    ran = subprocess.run([*command, *options, page.as_uri()], capture_output=True, encoding="utf-8", timeout=180)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout
