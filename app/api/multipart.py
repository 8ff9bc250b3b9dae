"""The files of a form, checked before FastAPI picks from them."""

from fastapi import Form, Request, UploadFile

from app.engine.errors import InvalidInput
from app.tables.plant import Sent

MULTIPART = Form(media_type="multipart/form-data")


async def require_one(request: Request, field: str) -> None:
    """Of several files, FastAPI would keep the last without a word."""
    files = (await request.form()).getlist(field)
    if len(files) != 1 or isinstance(files[0], str):
        message = f"Send one file, as multipart/form-data. With curl: -F {field}=@table.csv."
        raise InvalidInput(message, field)


async def require_one_file(request: Request) -> None:
    await require_one(request, "file")


async def received(part: UploadFile) -> Sent:
    return Sent(part.filename or "", await part.read())
