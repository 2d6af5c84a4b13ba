"""Read a report back, as its reader sees it."""

from html.parser import HTMLParser

import geo_siterisk as gs


class Page(HTMLParser):
    """`sections` holds each section's text, and `rows` every table row's cells."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.sections, self.rows = [], [], {}, []
        self._section, self._in_cell = None, False
        self.feed(path.read_text(encoding="utf-8").replace("\N{NO-BREAK SPACE}", " "))
        self.text = "".join(self.sections.values())

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append(tag)
        self.links += [attributes[name] for name in ("src", "href") if name in attributes]
        if tag == "section":
            self._section = attributes["id"]
            self.sections[self._section] = ""
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.handle_data("\t")
            self.rows[-1].append("")
            self._in_cell = True
        elif tag == "sup":
            self.handle_data("^")

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        if self._section:
            self.sections[self._section] += data
        if self._in_cell:
            self.rows[-1][-1] += data


def report_of(assessment, folder, language="en"):
    gs.write_outputs(assessment, folder / "out", only=["report"], language=language)
    return Page(folder / "out" / "report.html")
