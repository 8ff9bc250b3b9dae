"""`make openapi`: write the document that the repository holds."""

import json
from pathlib import Path

from app.main import create_app
from app.settings import Settings

PATH = Path(__file__).parents[2] / "docs" / "openapi.json"

if __name__ == "__main__":
    document = create_app(Settings.model_construct()).openapi()
    PATH.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
