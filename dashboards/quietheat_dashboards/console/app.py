"""The console as an ASGI application."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import cache
from pathlib import Path

from fastapi import APIRouter, Depends, FastAPI, Request
from fastapi.staticfiles import StaticFiles
from starlette.routing import BaseRoute

from quietheat_core import __version__
from quietheat_core.text import Text
from quietheat_dashboards.console import api, extension, pages
from quietheat_dashboards.console.access.guard import API_GUARD, PAGE_GUARD, keep_form, require_admin
from quietheat_dashboards.console.access.headers import SecurityHeaders
from quietheat_dashboards.console.api.shapes import Failure
from quietheat_dashboards.console.body_limit import BodyLimit
from quietheat_dashboards.console.exporting import Exporter
from quietheat_dashboards.console.failures import explain_failures
from quietheat_dashboards.console.views.fleet import Fleet
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_evaluation.status.lag import LagMonitor

_API = "/api/v1"


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    stop = threading.Event()
    reader = threading.Thread(target=app.state.fleet.keep_warm, args=[stop], name="fleet", daemon=True)
    reader.start()
    yield
    stop.set()
    reader.join()


def _openapi(request: Request) -> object:
    return request.app.openapi()


@cache
def _routes() -> list[BaseRoute]:
    """Return the routes. They hold no state and take FastAPI a second to prepare, so consoles share them."""
    root = APIRouter(
        responses={"4XX": {"model": Failure}, "503": {"model": Failure}},
        generate_unique_id_function=lambda route: route.name,
    )
    mounts = {address: folder for own in extension.declared("MOUNTS") for address, folder in own.items()}
    for address, folder in (mounts | {"/static": Path(__file__).with_name("static")}).items():
        root.mount(address, StaticFiles(directory=folder))
    for package, prefix, guard in ((pages, "", PAGE_GUARD), (api, _API, API_GUARD)):
        guards = {
            "public_router": [Depends(keep_form)] if package is pages else [],
            "admin_router": [guard, Depends(require_admin)],
            "router": [guard],
        }
        for name, needed in guards.items():
            for module in extension.modules(package):
                if router := vars(module).get(name):
                    root.include_router(
                        router, prefix=prefix, dependencies=needed, include_in_schema=package is api
                    )
    root.add_api_route(f"{_API}/openapi.json", _openapi, dependencies=[API_GUARD], include_in_schema=False)
    return root.routes


def create_app(
    repository: Callable[[], SiteRepository], data_folder: Path, banner: Text | None = None, **state: object
) -> FastAPI:
    """Return the console. `repository` is asked anew for each request, so the site may change.

    `banner` tops every page, and routes find `state` on `request.app.state`.
    """
    # FastAPI's own documentation pages load scripts from the internet, and need no login.
    app = FastAPI(
        title="Quietheat",
        version=__version__,
        description=api.__doc__,
        openapi_url=None,
        lifespan=_lifespan,
    )
    app.router.routes.extend(_routes())
    own = {"repository": repository, "data_folder": data_folder, "banner": banner}
    own |= {"fleet": Fleet(repository), "exporter": Exporter(data_folder), "lag": LagMonitor(repository)}
    app.state.judging_turn = asyncio.Lock()
    for name, value in (own | state).items():
        setattr(app.state, name, value)
    app.add_middleware(BodyLimit)
    app.add_middleware(SecurityHeaders)
    explain_failures(app)
    return app
