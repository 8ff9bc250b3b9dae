"""The files of the page, the example plant and the planner's manual. No other name is served."""

from functools import cache
from pathlib import Path

# Not from mimetypes, which on Windows may call a script plain text.
MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".csv": "text/csv",
}

_PACKAGE = Path(__file__).parent


def _files_in(folder: Path) -> dict[str, Path]:
    served = (file for file in folder.rglob("*") if file.suffix in MEDIA_TYPES)
    return {file.relative_to(folder).as_posix(): file for file in served}


@cache
def page_files() -> dict[str, Path]:
    return _files_in(_PACKAGE / "static")


@cache
def example_files() -> dict[str, Path]:
    """The wheel carries them inside the package. A checkout has them at its top."""
    return _files_in(_PACKAGE / "examples") or _files_in(_PACKAGE.parents[1] / "examples")


@cache
def manual_files() -> dict[str, Path]:
    """As with the examples. pyproject.toml and the Dockerfile list them too."""
    folder = _PACKAGE / "docs" if (_PACKAGE / "docs").is_dir() else _PACKAGE.parents[1] / "docs"
    return {name: folder / name for name in ("planners-guide.md", "glossary.md")}
