"""Proxies and certificates, with a real proxy and a real HTTPS server on loopback."""

import os
import select
import socket
import ssl
import threading
from base64 import b64encode
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme

from solarmet.ingest.fetch.http import Client, RequestError, RetryPolicy
from solarmet.ingest.fetch.network import exempt_loopback_from_proxies
from tests.support.processes import closed_port

# Only the proxy below knows this name.
AGENCY = "agency.test"
AUTHORITY = trustme.CA()


class Agency(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(200, b"data")

    def answer(self, status, body=b""):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Proxy(Agency):
    """It answers for the agency over HTTP, and tunnels HTTPS to the test's own server."""

    def refused(self):
        self.server.asked.append(self.path)
        if self.headers["Proxy-Authorization"] == "Basic " + b64encode(b"ann:s3cret").decode():
            return False
        self.answer(self.server.refusal)
        return True

    def do_GET(self):
        if not self.refused():
            self.answer(200, b"data")

    def do_CONNECT(self):
        if self.refused():
            return
        self.answer(200)
        with socket.create_connection(("127.0.0.1", self.server.tunnel_port)) as far:
            other_end = {self.connection: far, far: self.connection}
            while True:
                (ready, *_), _, _ = select.select(list(other_end), [], [])
                piece = ready.recv(2**16)
                if not piece:
                    return
                other_end[ready].sendall(piece)


@contextmanager
def serving(handler, certificate=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            certificate.configure_cert(context)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture(autouse=True)
def environment(monkeypatch, tmp_path):
    """No proxy, and trust in the test's own authority alone."""
    AUTHORITY.cert_pem.write_to_path(tmp_path / "root.pem")
    kept = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    monkeypatch.setattr(os, "environ", kept | {"REQUESTS_CA_BUNDLE": str(tmp_path / "root.pem")})


def use_proxy(address):
    os.environ.update(HTTP_PROXY=address, HTTPS_PROXY=address)


@pytest.fixture
def proxy():
    with serving(Agency, AUTHORITY.issue_cert(AGENCY)) as agency, serving(Proxy) as server:
        server.asked, server.refusal, server.tunnel_port = [], 407, agency.server_port
        server.host = f"127.0.0.1:{server.server_port}"
        use_proxy(f"http://{server.host}")
        yield server


@pytest.fixture
def client(tmp_path):
    return Client(tmp_path, RetryPolicy(first_wait_s=0.001))


def failure(client, url):
    with pytest.raises(RequestError) as raised:
        client.get(url, 0)
    return str(raised.value)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_agencies_are_asked_through_the_proxy(client, proxy, scheme):
    use_proxy(f"http://ann:s3cret@{proxy.host}")
    exempt_loopback_from_proxies()
    assert client.get(f"{scheme}://{AGENCY}/file", 0) == b"data"
    assert len(proxy.asked) == 1


def test_a_mirror_on_loopback_is_not(client, proxy):
    with serving(Agency) as mirror:
        assert client.get(f"http://127.0.0.1:{mirror.server_port}/file", 0) == b"data"
    assert proxy.asked == []


@pytest.mark.parametrize(
    ("before", "after"), [("", "127.0.0.1,localhost,::1"), (".lab,::1", ".lab,::1,127.0.0.1,localhost"), ("*", "*")]
)
def test_the_users_own_exemptions_stay(proxy, before, after):
    os.environ["NO_PROXY"] = before
    exempt_loopback_from_proxies(f"http://{AGENCY}/api")
    assert os.environ["NO_PROXY"] == after


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_that_wants_a_password_says_so_and_is_asked_once(client, proxy, scheme):
    for name in ("one", "two"):
        message = failure(client, f"{scheme}://{AGENCY}/{name}")
        assert f"HTTP 407: the proxy {proxy.host} wants a name and password" in message
        assert f"Set {scheme.upper()}_PROXY=http://NAME:PASSWORD@{proxy.host}" in message
    assert len(proxy.asked) == 1


@pytest.mark.parametrize(
    ("address", "refusal", "words"),
    [
        ("http://ann:hunter2@{proxy}", 407, "refuses the name and password in HTTPS_PROXY"),
        ("http://ann:hunter2@{proxy}", 403, "forbids it"),
        ("http://ann:hunter2@{proxy}", 502, "answered HTTP 502"),
        ("http://ann:hunter2@{closed}", 407, "does not answer. Check HTTPS_PROXY"),
        ("https://ann:hunter2@{closed}", 407, "HTTPS_PROXY starts with http://"),
        ("http://ann:hunter2/@{proxy}", 407, "is not valid"),
    ],
)
def test_a_proxys_fault_is_named_and_its_password_is_not(client, proxy, address, refusal, words):
    proxy.refusal = refusal
    use_proxy(address.format(proxy=proxy.host, closed=f"127.0.0.1:{closed_port()}"))
    message = failure(client, f"https://{AGENCY}/file")
    assert words in message
    assert "hunter2" not in message


@pytest.mark.parametrize(
    ("certificate", "cause", "remedy"),
    [
        (trustme.CA().issue_cert("127.0.0.1"), "unable to get local issuer", "set REQUESTS_CA_BUNDLE"),
        (AUTHORITY.issue_cert("127.0.0.1", not_after=datetime(2020, 1, 1, tzinfo=UTC)), "has expired", "clock"),
        (AUTHORITY.issue_cert(AGENCY), "mismatch", "Check the address"),
    ],
    ids=["unknown authority", "expired", "another host"],
)
def test_a_bad_certificate_is_named_with_its_remedy(client, certificate, cause, remedy):
    with serving(Agency, certificate) as server:
        message = failure(client, f"https://127.0.0.1:{server.server_port}/file")
    assert "its certificate is not trusted" in message
    assert cause in message
    assert remedy in message


@pytest.mark.parametrize("content", [None, "not a certificate"])
def test_a_bad_file_of_authorities_is_named(client, tmp_path, content):
    os.environ["REQUESTS_CA_BUNDLE"] = str(tmp_path / "mistake.pem")
    if content:
        (tmp_path / "mistake.pem").write_text(content)
    with serving(Agency, AUTHORITY.issue_cert("127.0.0.1")) as server:
        assert "REQUESTS_CA_BUNDLE names" in failure(client, f"https://127.0.0.1:{server.server_port}/file")
