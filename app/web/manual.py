"""The manual's pages for planners, as HTML, so that they are at hand wherever the service is."""

from functools import cache
from html import escape

from app.web.files import manual_files

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} – Millwright</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="../shell/shell.css">
</head>
<body>
<header><a class="brand" href="../../">Millwright</a></header>
<main class="card manual">
{content}
</main>
</body>
</html>
"""


@cache
def manual_page(name: str) -> str:
    from markdown_it import MarkdownIt

    text = manual_files()[name].read_text(encoding="utf-8")
    title = text.partition("\n")[0].removeprefix("# ")
    return _PAGE.format(title=escape(title), content=MarkdownIt("js-default").render(text))
