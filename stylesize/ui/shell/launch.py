"""What Streamlit's start-up leaves undone for an `st.App`, or does against our promise to send nothing."""

import os
import sys
from typing import Any

import streamlit as st
from streamlit import cli_util, config, net_util

from stylesize.workspace.serving import AlreadyServed, came_directly, is_private, public_address


def keep_offline() -> None:
    """Streamlit would ask a web service for this machine's address, to compare it with a foreign Origin."""

    def unknown() -> None:
        return None

    net_util.get_external_ip = net_util.get_internal_ip = unknown  # type: ignore[assignment]


def own_address() -> str:
    address = public_address(config.get_option("server.port"), **_address_settings())
    return address.replace("http:", "https:", 1) if config.get_option("server.sslCertFile") else address


def is_private_visit() -> bool:
    """Whether the browser on this page is on the server's own computer, as far as a server can tell.

    It cannot see a tunnel, or who else is logged in to the computer. STYLESIZE_SHARED says so.
    """
    if os.environ.get("STYLESIZE_SHARED", "").lower() not in ("", "false"):
        return False
    accepts_other_sites = not config.get_option("server.enableCORS") or config.get_option(
        "server.corsAllowedOrigins"
    )
    is_remote = st.context.ip_address is not None
    if accepts_other_sites or is_remote:
        return False
    return is_private(**_address_settings()) and came_directly(st.context.headers)


def _address_settings() -> dict[str, Any]:
    is_named = config.is_manually_set("browser.serverAddress")
    return {
        "name": config.get_option("browser.serverAddress") if is_named else "",
        "allowed": config.get_option("server.allowedHosts"),
        "bound_to": config.get_option("server.address") or "",
        "path": config.get_option("server.baseUrlPath"),
    }


def open_browser(address: str) -> bool:
    """False where there is none to open: on a server, or with `server.headless` set."""
    if config.get_option("server.headless"):
        return False
    try:
        cli_util.open_browser(address)
    except OSError:
        return False
    return True


def yield_to(first: AlreadyServed) -> int:
    """Show the server that is running already. Gives the exit status."""
    if first.address and open_browser(first.address):
        print(f"StyleSize is already running, at {first.address}. Opening that.", file=sys.stderr, flush=True)
        return 0
    print(f"stylesize: {first}", file=sys.stderr, flush=True)
    return 2
