"""Settings, read from MILLWRIGHT_* variables. docs/operations.md describes each."""

from dataclasses import fields
from typing import Any

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.api.access import is_loopback
from app.jobs.config import JobsConfig
from app.schemas.limits import Limits
from app.store.errors import CannotStart

_JOBS = JobsConfig()
_LONGEST_NAME = 100
_WATCHDOG_MARGIN_SECONDS = 3600  # for cost tables, simulations and compiling, beside the search


def _callers(text: str) -> dict[str, str]:
    """Each key's holder. No message quotes the text, which would put a key in the log."""
    callers: dict[str, str] = {}
    for position, entry in enumerate(text.strip().rstrip(",").split(",") if text else (), 1):
        name, _, key = (part.strip() for part in entry.partition(":"))
        if not (name and key) or len(name) > _LONGEST_NAME:
            raise ValueError(f"entry {position} is not of the form name:key")
        if callers.setdefault(key, name) != name:
            raise ValueError(f"entry {position} repeats the key of another caller")
    return callers


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(
        env_prefix="MILLWRIGHT_",
        env_ignore_empty=True,
        hide_input_in_errors=True,
        allow_inf_nan=False,
    )

    database_url: str = Field(default=_JOBS.database_url, repr=False)
    api_keys: SecretStr = SecretStr("")
    allow_no_keys: bool = False
    allowed_hosts: str = ""
    public_url: str = Field(default="", pattern=r"^(https?://[!-~]+)?$")
    retention_days: PositiveFloat | None = Field(default=None, le=36_500)
    worker_timeout_seconds: PositiveFloat = _JOBS.worker_timeout_seconds
    max_job_crashes: PositiveInt = _JOBS.max_job_crashes

    @field_validator("api_keys")
    @classmethod
    def _well_formed(cls, keys: SecretStr) -> SecretStr:
        _callers(keys.get_secret_value())
        return keys

    @property
    def callers(self) -> dict[str, str]:
        return _callers(self.api_keys.get_secret_value())

    @property
    def host_names(self) -> list[str]:
        return self.allowed_hosts.replace(",", " ").split()

    def limits(self) -> Limits:
        """The limits alone, so that no secret travels with them."""
        return Limits(**self.model_dump(include=set(Limits.model_fields)))

    def jobs_config(self) -> JobsConfig:
        shared = self.model_dump(include={field.name for field in fields(JobsConfig)})
        watchdog = self.max_solve_seconds + _WATCHDOG_MARGIN_SECONDS
        return JobsConfig(**shared, limits=self.limits(), max_run_seconds=watchdog)

    def check_bind(self, host: str) -> None:
        if not (self.callers or self.allow_no_keys or is_loopback(host)):
            raise CannotStart(
                f"Without API keys the service listens only on loopback, not on {host}. Set "
                "MILLWRIGHT_API_KEYS, or pass --allow-no-keys to let in all who can reach it."
            )


def load_settings(**overrides: Any) -> Settings:
    try:
        return Settings(**overrides)
    except ValidationError as error:
        first = error.errors()[0]
        reason = first["msg"].removeprefix("Value error, ")
        raise CannotStart(f"MILLWRIGHT_{str(first['loc'][0]).upper()}: {reason}.") from None
