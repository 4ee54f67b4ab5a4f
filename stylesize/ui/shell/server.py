"""What the web server adds around the pages: a cookie that tells browsers apart, a working Back, a start."""

import gc
import json
import os
import threading
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path

from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from stylesize.locations import data_folder
from stylesize.ui.shell import launch
from stylesize.ui.shell.demo import demo_workspace
from stylesize.ui.shell.page_list import MOVED
from stylesize.ui.shell.preparation import Preparation
from stylesize.workspace import is_token, new_token
from stylesize.workspace.serving import AlreadyServed, sole_server

ROUTER = Path(__file__).parents[1] / "router.py"
BROWSER_COOKIE = "stylesize_browser"
_COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow; each visit renews it
_SCRIPT = b"<script>{const MOVED = %s;\n%s}</script>" % (
    json.dumps(list(MOVED)).encode(),
    (Path(__file__).with_name("assets") / "page.js").read_bytes(),
)
_preparation = Preparation()


async def _prepare_page(request: Request, call_next: RequestResponseEndpoint) -> Response:
    if request.url.path.endswith("/_preparation"):
        return PlainTextResponse(_preparation.state)
    if "text/html" not in request.headers.get("accept", ""):
        return await call_next(request)
    # The page is edited below, so it must come whole and uncompressed.
    dropped = (b"accept-encoding", b"if-none-match", b"if-modified-since")
    request.scope["headers"] = [pair for pair in request.scope["headers"] if pair[0] not in dropped]
    response = await call_next(request)
    is_page = response.headers.get("content-type", "").startswith("text/html")
    if is_page and request.method == "GET" and "content-disposition" not in response.headers:
        response = await _with_script(response)
    known = request.cookies.get(BROWSER_COOKIE, "")
    token, secure = known if is_token(known) else new_token(), request.url.scheme == "https"
    response.set_cookie(BROWSER_COOKIE, token, max_age=_COOKIE_SECONDS, httponly=True, secure=secure)
    response.headers["Referrer-Policy"] = "same-origin"  # the URL gives access to the workspace
    return response


async def _with_script(page: Response) -> Response:
    html = b"".join([chunk async for chunk in page.body_iterator])  # type: ignore[attr-defined]
    edited = Response(html.replace(b"</head>", _SCRIPT + b"</head>", 1), page.status_code)
    edited.raw_headers += [pair for pair in page.raw_headers if pair[0] not in (b"content-length", b"etag")]
    return edited


MIDDLEWARE = [Middleware(BaseHTTPMiddleware, dispatch=_prepare_page)]


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    launch.keep_offline()
    address = launch.own_address()
    with ExitStack() as held:
        try:
            held.enter_context(sole_server(data_folder(), address))
        except AlreadyServed as first:
            os._exit(launch.yield_to(first))  # an exception here would end in uvicorn's traceback
        gc.freeze()  # the libraries stay for good, and going through them cost a page 0.2 s now and then
        held.enter_context(_preparation.under_way())
        threading.Thread(target=demo_workspace, daemon=True).start()  # while the browser is still opening
        launch.open_browser(address)
        yield
