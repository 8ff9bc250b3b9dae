"""The application, put together from its settings."""

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.api.problems import install_problem_handlers
from app.api.routes import (
    fits,
    home,
    replacement_ages,
    replacement_levels,
    schedule_evaluations,
    schedule_jobs,
    spare_stock,
    t_policy,
    uploads,
)
from app.settings import Settings


def create_app(settings: Settings, *, run_worker: bool = True) -> FastAPI:
    app = FastAPIOffline(title="Millwright", redoc_url=None)
    app.state.limits = settings
    install_problem_handlers(app)
    for module in (
        replacement_levels,
        t_policy,
        replacement_ages,
        spare_stock,
        schedule_jobs,
        schedule_evaluations,
        fits,
        uploads,
        home,
    ):
        app.include_router(module.router)
    app.include_router(uploads.job_router)

    @app.get("/readyz")
    def ready() -> dict[str, str]:
        return {"status": "ok"}

    return app
