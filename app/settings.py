"""Settings, read from MILLWRIGHT_* variables. docs/operations.md describes each."""

import re
from collections.abc import Iterable
from dataclasses import fields
from ipaddress import ip_network
from pathlib import Path
from typing import Any

from pydantic import (
    Field,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.api.access import is_loopback
from app.jobs.config import JobsConfig
from app.schemas.limits import Limits
from app.store.errors import CannotStart

_JOBS = JobsConfig()
_LONGEST_NAME = 100
_COMMENT = re.compile(r"(^|\s)#.*")  # A key may hold a # of its own.
_WATCHDOG_MARGIN_SECONDS = 3600  # for cost tables, simulations and compiling, beside the search


def _callers(entries: Iterable[tuple[str, str]], known: dict[str, str]) -> dict[str, str]:
    """Each key's holder. No message quotes an entry, which would put a key in the log."""
    callers = dict(known)
    for place, entry in entries:
        name, _, key = (part.strip() for part in entry.partition(":"))
        if not (name and key) or len(name) > _LONGEST_NAME:
            raise ValueError(f"{place} is not of the form name:key")
        if callers.setdefault(key, name) != name:
            raise ValueError(f"{place} repeats the key of another caller")
    return callers


def _listed_callers(keys: SecretStr) -> dict[str, str]:
    text = keys.get_secret_value()
    entries = text.strip().rstrip(",").split(",") if text else []
    return _callers(((f"entry {n}", entry) for n, entry in enumerate(entries, 1)), {})


def _key_lines(file: Path) -> list[tuple[str, str]]:
    try:
        lines = file.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", "It is not UTF-8")
        raise ValueError(f"cannot read {file}: {reason}") from None
    entries = [
        (f"line {number}", entry)
        for number, line in enumerate(lines, 1)
        for entry in _COMMENT.sub("", line).split(",")
        if entry.strip()
    ]
    if not entries:  # Taking it for "no keys" would open the service.
        raise ValueError(f"{file} holds no key")
    return entries


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(
        env_prefix="MILLWRIGHT_",
        env_ignore_empty=True,
        hide_input_in_errors=True,
        allow_inf_nan=False,
    )

    database_url: str = Field(default=_JOBS.database_url, repr=False)
    api_keys: SecretStr = SecretStr("")
    api_keys_file: Path | None = None
    allow_no_keys: bool = False
    allowed_hosts: str = ""
    public_url: str = Field(default="", pattern=r"^(https?://[!-~]+)?$")
    root_path: str = ""
    trusted_proxies: str = ""
    retention_days: PositiveFloat | None = Field(default=None, le=36_500)
    worker_timeout_seconds: PositiveFloat = _JOBS.worker_timeout_seconds
    max_job_crashes: PositiveInt = _JOBS.max_job_crashes

    @field_validator("api_keys")
    @classmethod
    def _well_formed(cls, keys: SecretStr) -> SecretStr:
        _listed_callers(keys)
        return keys

    @field_validator("api_keys_file")
    @classmethod
    def _holds_keys(cls, file: Path | None, info: ValidationInfo) -> Path | None:
        if file is not None:
            _callers(_key_lines(file), _listed_callers(info.data.get("api_keys", SecretStr(""))))
        return file

    @field_validator("root_path")
    @classmethod
    def _plain_path(cls, path: str) -> str:
        path = ("/" + path.removeprefix("/")).rstrip("/")
        if not re.fullmatch(r"(/(?!\.+(/|$))[\w.~-]+)*", path, re.ASCII):
            raise ValueError("write a path such as /millwright, of letters, digits and . _ ~ -")
        return path

    @field_validator("trusted_proxies")
    @classmethod
    def _networks(cls, text: str) -> str:
        return ",".join(str(ip_network(each, False)) for each in text.replace(",", " ").split())

    @property
    def callers(self) -> dict[str, str]:
        lines = _key_lines(self.api_keys_file) if self.api_keys_file else []
        return _callers(lines, _listed_callers(self.api_keys))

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
