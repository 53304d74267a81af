"""The workbench's server: its few routes, and starting it on loopback."""

import json
import secrets
import signal
import socket
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from fluidfit.core.errors import InputError
from fluidfit.data import limits
from fluidfit.web import workspace
from fluidfit.web.guard import REPORT_POLICY, Guard
from fluidfit.web.pool import WorkerPool

_STATIC = Path(__file__).with_name("static")
_REPORT_STYLE = Path(__file__).parents[1] / "report" / "render" / "templates" / "page.css"
_MAX_REQUEST = 20_000_000  # bytes; a study that excludes many points one by one is far smaller


def serve(data: str | None, port: int, announce: Callable[[str], None]) -> None:
    """Serve the page until the user stops it. `announce` is given its address as soon as it listens."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used ({error.strerror}). Give another --port, or none.") from error
    port, key = listener.getsockname()[1], secrets.token_urlsafe(24)
    with listener, tempfile.TemporaryDirectory(prefix="fluidfit-", ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        start = workspace.opened_by_user(folder, data) if data else None
        # Without this, a request to terminate would leave the folder and the workers behind.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        with WorkerPool(folder) as pool, suppress(KeyboardInterrupt):
            app = Guard(_application(key, folder, pool, start), key, port)
            config = uvicorn.Config(app, log_level="critical", lifespan="off", ws="none", timeout_graceful_shutdown=1)
            announce(f"http://127.0.0.1:{port}/?key={key}")
            uvicorn.Server(config).run([listener])


def _application(key: str, folder: Path, pool: WorkerPool, start: workspace.Opened | None) -> Starlette:
    page = (_STATIC / "index.html").read_text(encoding="utf-8").replace("{key}", key)

    async def upload(request: Request) -> Response:
        try:
            path = workspace.new_file(folder, request.path_params["batch"], request.query_params.get("name", ""))
            with path.open("xb") as file:
                await _receive(request, path.name, limits.MAX_BYTES, file.write)
        except (InputError, OSError) as error:
            return JSONResponse({"error": workspace.without_folder(str(error), folder)})
        return JSONResponse({"path": path.relative_to(folder).as_posix()})

    async def task(request: Request) -> Response:
        parts: list[bytes] = []
        try:
            await _receive(request, "The request", _MAX_REQUEST, parts.append)
            message = json.loads(b"".join(parts))
        except ValueError as error:
            return JSONResponse({"error": str(error)}, 400)
        return Response(
            await run_in_threadpool(pool.run, request.path_params["job"], message), media_type="application/json"
        )

    def report_file(request: Request) -> Response:
        path = (folder / workspace.REPORTS / request.path_params["name"].replace("\0", "")).resolve()
        if not (path.is_relative_to(folder / workspace.REPORTS) and path.is_file()):
            return Response("There is no such file.", 404)
        return FileResponse(path, headers={"Content-Security-Policy": REPORT_POLICY})

    routes = [
        Route("/start", lambda _: JSONResponse(start)),
        Route("/upload/{batch}", upload, methods=["PUT"]),
        Route("/task/{job}", task, methods=["POST"]),
        Route("/progress/{job}", lambda request: JSONResponse(pool.progress(request.path_params["job"]))),
        Route("/cancel/{job}", lambda request: JSONResponse(pool.cancel(request.path_params["job"])), methods=["POST"]),
        Route(f"/{workspace.REPORTS}/{{name:path}}", report_file),
        Route("/report.css", lambda _: FileResponse(_REPORT_STYLE, media_type="text/css")),
        Route("/plotly.js", lambda _: Response(_plotly(), media_type="text/javascript")),
        Mount("/", _Static(directory=_STATIC)),
    ]
    return Starlette(routes=[Route("/", lambda _: HTMLResponse(page)), Mount(f"/{key}", routes=routes)])


class _Static(StaticFiles):
    async def get_response(self, path: str, scope: dict) -> Response:  # type: ignore[override]
        response = await super().get_response(path, scope)
        if path.endswith(".js"):  # the registry of Windows may call it plain text, which a browser refuses to run
            response.headers["Content-Type"] = "text/javascript"
        return response


async def _receive(request: Request, name: str, limit: int, keep: Callable[[bytes], object]) -> None:
    """Pass the body of a request to `keep` in parts. Raise `InputError` as soon as it is too large."""
    limits.check_bytes(name, int(request.headers.get("content-length", 0)), limit=limit)
    size = 0
    try:
        async for part in request.stream():
            size += len(part)
            limits.check_bytes(name, size, limit=limit)
            keep(part)
    except ClientDisconnect:
        raise InputError(f"{name} did not arrive whole. Try again.") from None


@cache
def _plotly() -> str:
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())
