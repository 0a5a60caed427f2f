"""Who may reach the pages."""

import hmac
import ipaddress
import socket
from urllib.parse import quote, urlsplit

import psutil

from .pairing import stored_token

LOOPBACK = ("127.0.0.1", "localhost", "::1")


def lan_addresses() -> list[str]:
    """Return this machine's IPv4 addresses from its interfaces, the likeliest first."""
    states = psutil.net_if_stats()
    found = [
        ipaddress.ip_address(entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == socket.AF_INET and (name not in states or states[name].isup)
    ]
    # Wi-Fi routers hand out 192.168.x.x; containers and virtual machines tend to use 172.x.x.x.
    order = sorted(
        (address for address in found if not address.is_loopback),
        key=lambda a: (a.is_link_local, a.packed[0] != 192, a.packed[0] == 172),
    )
    return [str(address) for address in order]


class Access:
    """Checks a request's Host, Origin and token.

    A foreign Host is how a web site reaches a local server under a name of its own; a foreign
    Origin is how it opens a socket. If the token is that of the paired tablets, it can be revoked.
    """

    def __init__(self, host: str, port: int, token: str | None) -> None:
        self.port, self.token = port, token
        self.paired = token is not None and token == stored_token()
        self.cookie = f"spatialssvep-{port}"
        self.addresses = [host]
        self._names = set(LOOPBACK)
        if host == "0.0.0.0":
            self.addresses = [*lan_addresses(), "127.0.0.1"]
            name = socket.gethostname().lower()
            self._names |= {name, f"{name}.local"}
        self._names |= {address.lower() for address in self.addresses}

    def link(self, page: str, address: str | None = None) -> str:
        """Return the address to open for a page."""
        query = f"?token={quote(self.token, safe='')}" if self.token else ""
        return f"http://{address or self.addresses[0]}:{self.port}/{page}/{query}"

    def refusal(self, host: str | None, origin: str | None, *tokens: str | None) -> str | None:
        """Return why a request is refused, or None. One right token among `tokens` is enough."""
        try:
            name = urlsplit(f"//{host or ''}").hostname
        except ValueError:
            name = None
        if name not in self._names:
            return "This server does not answer to that name. Use the link that it printed."
        if origin is not None and origin.lower() != f"http://{host}".lower():
            return "Requests from another site are refused."
        if self.token and not any(_same(token or "", self.token) for token in tokens):
            return "This device is not paired. Scan the code or open the link that the run printed."
        return None


def _same(given: str, token: str) -> bool:
    return hmac.compare_digest(given.encode("utf-8", "backslashreplace"), token.encode("utf-8"))
