"""Settings, read from MILLWRIGHT_* variables. docs/operations.md describes each."""

from pydantic_settings import BaseSettings, SettingsConfigDict

from app.schemas.limits import Limits


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(env_prefix="MILLWRIGHT_", env_ignore_empty=True)

    database_url: str = "sqlite:///millwright.db"
