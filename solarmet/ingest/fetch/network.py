"""Proxies and certificates: keeping loopback traffic off a proxy, and explaining the errors that they cause."""

import ipaddress
import os
import re
import socket
import ssl
from collections.abc import Iterator
from urllib.parse import urlsplit
from urllib.request import getproxies

import requests
from requests.utils import select_proxy

LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")
# OpenSSL's codes for a certificate that is not yet valid or has expired, and for one of another name or address.
_OUT_OF_DATE, _OF_ANOTHER_HOST = (9, 10), (62, 64)


def is_loopback(url: str) -> bool:
    hostname = urlsplit(url).hostname or ""
    try:
        address = ipaddress.ip_address(hostname)
    except ValueError:
        return hostname == "localhost"
    return address.is_loopback or address.is_unspecified


def exempt_loopback_from_proxies(*urls: str) -> None:
    """Add loopback, and any of the ``urls`` that are on it, to NO_PROXY for this process and its children."""
    proxies = getproxies()
    exempt = proxies.pop("no", "")
    if not proxies or exempt == "*":
        return
    # Any variable of this family hides the proxies that are set in Windows or macOS, so they become variables too.
    for scheme, proxy in proxies.items():
        os.environ.setdefault(f"{scheme}_proxy", proxy)
    names = [*exempt.split(","), *LOOPBACK_NAMES, *(urlsplit(url).hostname for url in urls if is_loopback(url))]
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(dict.fromkeys(name for name in names if name))


def proxy_wants_a_password(url: str) -> str:
    if "@" in _proxy_for(url):
        remedy = f"refuses the name and password in {_variable(url)}. Check them, and write characters such as @ as %40"
    else:
        remedy = f"wants a name and password. Set {_variable(url)}=http://NAME:PASSWORD@{_proxy_host(url)}"
    return f"HTTP 407: {_the_proxy(url)} {remedy}"


def permanent_cause(error: Exception, url: str) -> str | None:
    """The cause and the remedy, if this is an error that a retry cannot cure."""
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return _bad_certificate(cause)
    if _tunnel_status(error) == 407:
        return proxy_wants_a_password(url)
    if _tunnel_status(error) == 403:
        return f"HTTP 403: {_the_proxy(url)} forbids it. Ask its administrator to allow this host"
    if "SOCKS" in str(error) and isinstance(error, requests.exceptions.InvalidSchema):
        return f'{_the_proxy(url)} is a SOCKS proxy, which needs: pip install "requests[socks]" "httpx[socks]"'
    if isinstance(error, ValueError) and _proxy_for(url):
        # The error's own text would show the password.
        return f"its address, or the proxy's, is not valid. {_variable(url)} takes http://HOST:PORT"
    if "TLS CA certificate bundle" in str(error) or _cannot_load_authorities(error):
        return "the file that REQUESTS_CA_BUNDLE names is missing, or holds no certificate. Correct or unset it"
    return None


def why_no_connection(error: Exception, url: str) -> str:
    status = _tunnel_status(error)
    if status:
        return f"{_the_proxy(url)} answered HTTP {status}"
    if isinstance(error, requests.exceptions.ProxyError):
        if _proxy_for(url).startswith("https:"):
            return f"{_the_proxy(url)} does not answer over TLS. For most, {_variable(url)} starts with http://"
        return f"{_the_proxy(url)} does not answer. Check {_variable(url)}"
    if isinstance(error, requests.exceptions.SSLError):
        return "the TLS handshake failed. Check the address, or sign in to this network"
    if any(isinstance(cause, socket.gaierror) for cause in _causes(error)):
        return f"its name is not found. Check the network, and set {_variable(url)} if it needs a proxy"
    return "no connection could be made"


def _bad_certificate(error: ssl.SSLCertVerificationError) -> str:
    if error.verify_code in _OUT_OF_DATE:
        remedy = "Check this machine's clock. If that is right, the server needs a new certificate"
    elif error.verify_code in _OF_ANOTHER_HOST:
        remedy = "Check the address, or sign in to this network"
    else:
        remedy = "If this network inspects HTTPS, set REQUESTS_CA_BUNDLE to a PEM file that holds its root certificate"
    return f"its certificate is not trusted: {error.verify_message.rstrip('.')}. {remedy}"


def _cannot_load_authorities(error: Exception) -> bool:
    return any(isinstance(cause, ssl.SSLError) and cause.library == "X509" for cause in _causes(error))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _tunnel_status(error: Exception) -> int | None:
    """A proxy's answer to a request for an HTTPS connection, which Python gives only as text."""
    found = re.search(r"Tunnel connection failed: (\d{3})", str(error))
    return int(found[1]) if found else None


def _proxy_for(url: str) -> str:
    return select_proxy(url, getproxies()) or ""


def _proxy_host(url: str) -> str:
    """The proxy's host and port. The password is left out, even if its special characters are not escaped."""
    return _proxy_for(url).rpartition("@")[2].rpartition("://")[2].rstrip("/")


def _the_proxy(url: str) -> str:
    return f"the proxy {_proxy_host(url)}".rstrip()


def _variable(url: str) -> str:
    return f"{urlsplit(url).scheme.upper()}_PROXY"
