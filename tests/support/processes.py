"""Real processes: the solarmet command, and servers to run it against."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import requests


def program(name):
    return str(Path(sys.executable).with_name(name))


def run_solarmet(*arguments, **environment):
    command = [program("solarmet"), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=os.environ | environment, timeout=600)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return found


@contextmanager
def running(*command, log=subprocess.DEVNULL, **environment):
    arguments = list(map(str, command))
    process = subprocess.Popen(arguments, env=os.environ | environment, stdout=log, stderr=log, start_new_session=True)
    try:
        yield process
    finally:
        if hasattr(os, "killpg") and process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


def answers(url):
    try:
        return requests.get(url, timeout=2).ok
    except requests.RequestException:
        return False
