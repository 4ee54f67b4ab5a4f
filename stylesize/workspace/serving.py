"""One server to a data folder, the address at which browsers reach it, and whether others can."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from stylesize.atomic import write_atomically
from stylesize.messages import InputError

_LOCK, _ADDRESS = "server.lock", "server-address.txt"
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_EVERY_ADDRESS = ("0.0.0.0", "::", "")
_FROM_A_PROXY = ("forwarded", "via", "x-forwarded-", "x-real-ip", "x-original-", "authorization")


class AlreadyServed(InputError):
    def __init__(self, home: Path) -> None:
        self.address = last_address(home)
        super().__init__(
            f"StyleSize is already running on {home}{f', at {self.address}' if self.address else ''}. Two "
            "servers would undo each other's saves: use that one, stop it, or set STYLESIZE_HOME to another "
            "folder."
        )


@contextmanager
def sole_server(home: Path, address: str | None = None) -> Iterator[None]:
    """Hold the folder, and leave this address in it. The system lets go of the lock however the server ends.

    A folder that cannot be written has no saves to lose, and is not held.
    """
    with ExitStack() as held:
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            held.enter_context(FileLock(home / _LOCK, timeout=0))
        except Timeout:
            raise AlreadyServed(home) from None
        except OSError:
            address = None
        if address:
            with suppress(InputError):
                write_atomically(home / _ADDRESS, address.encode())
        yield


def last_address(home: Path) -> str | None:
    try:
        return (home / _ADDRESS).read_text("utf-8").strip() or None
    except (OSError, ValueError):
        return None


def public_address(
    port: int, *, name: str = "", allowed: Sequence[str] = (), bound_to: str = "localhost", path: str = ""
) -> str:
    """A server that listens on this machine alone, yet has another `name`, is behind an HTTPS proxy."""
    host = name or ("localhost" if bound_to in _EVERY_ADDRESS else bound_to)
    named = [each for each in allowed if "*" not in each]
    if not name and named and host not in allowed and "*" not in allowed:
        host = named[0]
    if "://" in host:
        root = host.rstrip("/")
    elif bound_to in _THIS_MACHINE and host not in _THIS_MACHINE:
        root = f"https://{host}"
    else:
        root = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    return f"{root}/{path.strip('/')}".rstrip("/")


def is_private(*, name: str = "", allowed: Sequence[str] = (), bound_to: str = "", path: str = "") -> bool:
    """Whether a server is set up for this machine alone. The settings are those of `public_address`.

    One that answers to any host is not: a web page could reach it under a name of its own.
    """
    hosts = [bound_to, *allowed, name or "localhost"]
    return bool(allowed) and all(host in _THIS_MACHINE for host in hosts) and not path.strip("/")


def came_directly(headers: Mapping[str, str]) -> bool:
    """Whether a browser's connection bears no trace of a proxy, which also connects from this machine."""
    by_name = {name.lower(): value for name, value in headers.items()}
    if any(name.startswith(_FROM_A_PROXY) for name in by_name):
        return False
    host = by_name.get("host", "")
    try:
        is_local = urlsplit(f"//{host}").hostname in _THIS_MACHINE
    except ValueError:
        return False
    return is_local and by_name.get("origin") in (f"http://{host}", f"https://{host}")
