"""A report, read as a browser would."""

from html.parser import HTMLParser

from app.reports.schedule import render


class Page(HTMLParser):
    """The text of each section, and all tags."""

    def __init__(self, request, result, **changes):
        super().__init__()
        self.tags, self.sections, self._section = [], {}, None
        self.html = render(
            "html", "job-1", request, result.model_copy(update=changes)
        ).content.decode()
        self.feed(self.html)
        self.sections = {name: " ".join(text.split()) for name, text in self.sections.items()}

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "section":
            self._section = dict(attributes)["id"]

    def handle_data(self, data):
        if self._section:
            self.sections[self._section] = f"{self.sections.get(self._section, '')} {data}"
