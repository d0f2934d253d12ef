"""Real processes: the solarmet command, and servers to run it against."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import psutil
import requests


def program(name):
    return str(Path(sys.executable).with_name(name))


def run_solarmet(*arguments, **environment):
    command = [program("solarmet"), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=os.environ | environment, timeout=600)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@cache
def _held_socket():
    held = socket.socket()
    held.bind(("127.0.0.1", 0))
    return held


def closed_port():
    """One that refuses connections, and that nothing else can take while the tests run."""
    return _held_socket().getsockname()[1]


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


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def stop(process, number):
    """Send one signal, and see that the process and all that it started end. Ctrl-C goes to its whole group."""
    family = descendants(process)
    send = os.killpg if number == signal.SIGINT else os.kill
    send(process.pid, number)
    try:
        process.wait(10)
        wait_for(lambda: not any(map(_is_alive, family)), 10)
    finally:
        for member in filter(_is_alive, family):
            member.kill()
    return process.returncode


def _is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def ask_prefect(api_url, route, auth=None, **filters):
    reply = requests.post(f"{api_url}/{route}/filter", json=filters, auth=auth, timeout=30)
    reply.raise_for_status()
    return reply.json()


def answers(url):
    try:
        return requests.get(url, timeout=2).ok
    except requests.RequestException:
        return False
