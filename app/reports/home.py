from app.web.files import MEDIA_TYPES, example_files, page_files  # noqa: F401  (released here)
