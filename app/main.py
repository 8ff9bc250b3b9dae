"""The application, put together from its settings."""

from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request
from fastapi.routing import iter_route_contexts
from fastapi_offline import FastAPIOffline
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app.api import openapi, stateless
from app.api.access import RefuseForeign, RequireKey
from app.api.bodies import LimitBodies
from app.api.isolation import ProcessPool
from app.api.metrics import Metrics
from app.api.observe import Observe
from app.api.paths import UnderRoot, root_path
from app.api.problems import install_problem_handlers
from app.api.routes import (
    home,
    operations,
    schedule_board,
    schedule_evaluations,
    schedule_jobs,
    schedule_moves,
    schedule_setup,
    uploads,
)
from app.jobs.service import JobService, open_jobs
from app.settings import Settings, load_settings

DESCRIPTION = """What to maintain, when, and how many spares to hold.

Every route has an example: open it, press **Try it out**, then **Execute**. Time and money are in
your own units, except in schedules and work orders, where time is in days. Read an answer's
`warnings` before you act on it. Planners may prefer the [home page](./).
"""

# Imported once for all of the pool's children, so that no request waits for them.
_PRELOAD = (
    stateless.__name__,
    schedule_evaluations.__name__,
    schedule_jobs.__name__,
    schedule_board.__name__,
    schedule_moves.__name__,
    schedule_setup.__name__,
    "scipy.optimize",
)


def create_app(
    settings: Settings | None = None, jobs: JobService | None = None, *, run_worker: bool = True
) -> FastAPI:
    """Unless it is given `jobs`, the application opens them itself when it starts."""
    settings = settings or load_settings()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with ExitStack() as stack:
            app.state.jobs = jobs or stack.enter_context(
                open_jobs(settings.jobs_config(), run_worker=run_worker)
            )
            app.state.pool = ProcessPool(app.state.limits, _PRELOAD)
            stack.callback(app.state.pool.close)
            await app.state.pool.start(stateless.warm_up)
            yield

    app = FastAPIOffline(
        title="Millwright",
        version=version("millwright"),
        description=DESCRIPTION,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
        # Swagger UI would send the document's address to an online validator.
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
    )
    app.state.limits = settings.limits()
    app.state.metrics = Metrics()
    install_problem_handlers(app)
    for router in (
        *stateless.ROUTERS,
        schedule_evaluations.router,
        schedule_jobs.router,
        schedule_board.router,
        schedule_moves.router,
        schedule_setup.router,
        uploads.job_router,
        operations.router,
        home.router,
    ):
        app.include_router(router)
    _describe(app)
    _add_layers(app, settings)
    return app


def _describe(app: FastAPI) -> None:
    generate = app.openapi

    @cache
    def document() -> dict[str, Any]:
        return openapi.finish(generate())

    @app.get("/openapi-3.0.json", include_in_schema=False)
    def older_document(request: Request) -> dict[str, Any]:
        older = openapi.as_version_3_0(document())
        if root := root_path(request.scope):  # as FastAPI does in /openapi.json
            older["servers"].insert(0, {"url": root})
        return older

    app.openapi = document  # type: ignore[method-assign]


def _add_layers(app: FastAPI, settings: Settings) -> None:
    """Innermost first."""
    app.add_middleware(stateless.ForwardStateless)
    app.add_middleware(LimitBodies, max_bytes=settings.max_body_bytes)
    if callers := settings.callers:
        app.add_middleware(RequireKey, callers=callers)
    else:
        app.add_middleware(
            RefuseForeign, allowed_hosts=settings.host_names, on_network=settings.allow_no_keys
        )
    paths = [route.path or "" for route in iter_route_contexts(app.routes)]
    app.add_middleware(UnderRoot, root=settings.root_path, paths=paths)
    app.add_middleware(Observe, metrics=app.state.metrics)
    if settings.trusted_proxies:
        app.add_middleware(ProxyHeadersMiddleware, trusted_hosts=settings.trusted_proxies)
