"""A report, read back as a reader sees it."""

import base64
import re
from html.parser import HTMLParser

PATH = "/v1/reports/html"


class Page(HTMLParser):
    """`tables[id]` has a row of cell texts for each line; a cell's notes follow a bar."""

    def __init__(self, html):
        super().__init__()
        self.html, self.tables, self.tags, self.text, self._cell = html, {}, [], "", False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "table":
            self._rows = self.tables[dict(attributes)["id"]] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("td", "th"):
            self._rows[-1].append("")
            self._cell = True
        elif tag == "small" and self._cell:
            self._rows[-1][-1] += "| "

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self._cell, self._rows[-1][-1] = False, self._rows[-1][-1].strip()

    def handle_data(self, data):
        data = data.replace("\u00a0", " ")
        self.text += data
        if self._cell:
            self._rows[-1][-1] += data

    def rows(self, table):
        """By their first cell; of two with the same, the later."""
        return {row[0]: row[1:] for row in self.tables[table]}

    @property
    def request_file(self):
        (link,) = (fields for _, fields in self.tags if fields.get("id") == "request-file")
        return base64.b64decode(link["href"].partition(",")[2])


def page_of(client, request):
    response = client.post(PATH, json=request)
    assert response.status_code == 200, response.text
    return Page(response.text)


def shows(cell, value):
    """Whether the cell opens with the value, to the digits that it has."""
    text = re.search(r"[-+]?\d+\.(\d+)", cell.partition("|")[0].replace("−", "-"))
    return abs(float(text[0]) - value) <= 0.5001 * 10 ** -len(text[1])
