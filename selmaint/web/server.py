"""Serves one meeting on this machine alone. Every request needs the token that is in the address."""

import json
import re
import secrets
import socket
import tempfile
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, QueryParams
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

import selmaint
from selmaint import ProblemError
from selmaint.examples import MADE_UP
from selmaint.report.page import rendered

from .inputs import TRADE, Inputs, Upload, example_inputs
from .meeting import Meeting
from .views import PANELS, view_of

LARGEST_UPLOAD, LARGEST_CHANGE = 50_000_000, 100_000  # bytes
WAIT = 5  # seconds that a request for news is held
EXPORT_SECONDS = 8
DOWNLOADS = ("plan.xlsx", "plan.html", "plan.xml", "problem.json")
HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin"}


class Guard:
    """Another site can make a browser send requests here, even under a name of its own; it cannot know the token."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.token = app, token.encode()
        self.hosts = {name + f":{port}" * (port != 80) for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, token = Headers(scope=scope), QueryParams(scope["query_string"]).get("token", "")
        host = headers.get("host", "")
        ours = host in self.hosts and headers.get("origin", f"http://{host}") == f"http://{host}"
        if ours and secrets.compare_digest(token.encode(errors="replace"), self.token):
            await self.app(scope, receive, send)
        else:
            await PlainTextResponse("Use the whole address that selmaint serve printed.", 403)(scope, receive, send)


class _TooLarge(Exception):
    pass


async def _body(request: Request, most: int) -> bytes:
    declared, data = request.headers.get("content-length", ""), bytearray()
    if declared.isdecimal() and (len(declared) > 15 or int(declared) > most):
        raise _TooLarge
    async for chunk in request.stream():
        data += chunk
        if len(data) > most:
            raise _TooLarge
    return bytes(data)


def _texts(data: bytes) -> dict[str, str]:
    with suppress(ValueError, RecursionError):
        change = json.loads(data)
        if isinstance(change, dict) and all(isinstance(value, str) for value in change.values()):
            return {key: value.encode(errors="replace").decode() for key, value in change.items()}
    raise ProblemError("a change must be a JSON object of texts")


def _apply(meeting: Meeting, change: dict[str, str]) -> None:
    """No change names a path, or any argument of `load` but these."""
    name, value = change.get("name", ""), change.get("value", "").strip()
    actions: dict[str, Callable[[], object]] = {
        "example": lambda: meeting.begin(example_inputs(name)),
        "set": lambda: meeting.set({name: value}),
        "trade": lambda: meeting.set({TRADE + name.strip(): value, "crews": ""}),
        "column": lambda: meeting.correct({"columns": {name: value}}),
        "word": lambda: meeting.correct({"words": {name: value}}),
        "unit": lambda: meeting.correct({"units": {name: value}}),
        "as_of": lambda: meeting.correct({"as_of": value or None}),
        "sheet": lambda: meeting.correct({"sheet": value or None}),
        "back": meeting.go_back,
        "decide": lambda: meeting.decide(
            name,
            require=value.removeprefix("do ") if value.startswith("do ") else None,
            forbid=value == "never",
            overrides=True,
        ),
        "failed": lambda: meeting.decide(name, working=not value),
        "pin": lambda: meeting.pin(bool(value)),
        "why": lambda: meeting.why_not(name),
        "find": lambda: meeting.find(value),
    }
    if change.get("do") not in actions:
        raise ProblemError(f"a change must do one of: {', '.join(actions)}")
    actions[change["do"]]()


def _take_upload(meeting: Meeting, role: str, name: str, data: bytes) -> None:
    upload = Upload(re.split(r"[/\\]", name)[-1][:200] or "upload.csv", data)
    if role in ("history", "setups"):
        meeting.correct({role: upload})
    else:
        meeting.begin(Inputs(upload.name, upload, {}))


def _download(meeting: Meeting, name: str) -> bytes:
    plan = meeting.plan()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        if name == "problem.json":
            selmaint.save(plan.problem, path)
        else:
            selmaint.export(plan, path, timeout=EXPORT_SECONDS)
        return path.read_bytes()


def application(meeting: Meeting, token: str, port: int) -> Starlette:
    def page(_: Request) -> Response:
        nonce = secrets.token_urlsafe(16)
        policy = f"default-src 'none'; script-src 'nonce-{nonce}'; style-src 'unsafe-inline'; connect-src 'self'"
        policy += "; img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
        values = {"nonce": nonce, "examples": list(MADE_UP), "panels": PANELS, "largest": LARGEST_UPLOAD}
        return HTMLResponse(rendered("meeting.html", values), headers={**HEADERS, "Content-Security-Policy": policy})

    def view(request: Request) -> Response:
        seen = request.query_params.get("seen", "")
        state = meeting.after(int(seen) if seen.isdecimal() and len(seen) < 15 else -1, WAIT)
        return (
            Response(status_code=204) if str(state.revision) == seen else JSONResponse(view_of(state), headers=HEADERS)
        )

    async def change(request: Request) -> Response:
        query, is_upload = request.query_params, request.url.path == "/upload"
        try:
            data = await _body(request, LARGEST_UPLOAD if is_upload else LARGEST_CHANGE)
            if is_upload:
                await run_in_threadpool(_take_upload, meeting, query.get("role", ""), query.get("name", ""), data)
            else:
                await run_in_threadpool(_apply, meeting, _texts(data))
        except (ProblemError, _TooLarge) as error:
            meeting.refuse(str(error) or f"that is larger than {LARGEST_UPLOAD / 1e6:g} MB, which is the page's limit")
            return PlainTextResponse(meeting.state.error, 413 if isinstance(error, _TooLarge) else 400, HEADERS)
        return JSONResponse({"revision": meeting.state.revision, "error": meeting.state.error}, headers=HEADERS)

    def download(request: Request) -> Response:
        if (name := request.path_params["name"]) not in DOWNLOADS:
            return PlainTextResponse("There is no such download.", 404)
        try:
            headers = {**HEADERS, "Content-Disposition": f'attachment; filename="{name}"'}
            return Response(_download(meeting, name), headers=headers, media_type="application/octet-stream")
        except ProblemError as error:
            meeting.refuse(str(error))
            return PlainTextResponse(str(error), 400, HEADERS)

    routes = [Route("/", page), Route("/view", view), Route("/download/{name}", download)]
    routes += [Route(path, change, methods=["POST"]) for path in ("/change", "/upload")]
    return Starlette(routes=routes, middleware=[Middleware(Guard, token=token, port=port)])


def serve_meeting(meeting: Meeting, port: int, say: Callable[[str], Any], open_browser: bool) -> None:
    """Until Ctrl-C."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        meeting.close()
        raise ProblemError(f"the port {port} cannot be used: {error.strerror}; --port 0 picks a free one") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    address = f"http://127.0.0.1:{port}/?token={token}"

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: Any = None) -> None:
            meeting.close()  # which also answers those who wait for news
            await super().shutdown(sockets)

    settings: dict[str, Any] = {"log_level": "error", "lifespan": "off", "ws": "none", "timeout_graceful_shutdown": 1}
    say(address)
    if open_browser:
        webbrowser.open(address)
    with listener, suppress(KeyboardInterrupt):
        try:
            Server(uvicorn.Config(application(meeting, token, port), **settings)).run([listener])
        finally:
            meeting.close()
