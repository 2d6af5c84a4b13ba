"""The report in headless Chromium, served from this machine."""

import os
import re
import shutil
import subprocess
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--enable-logging=stderr"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs chromium on the PATH")


def print_page(page, scratch):
    """The paths that the browser asked for, its console's lines, and the PDF."""
    requests = []

    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *arguments):
            super().__init__(*arguments, directory=page.parent)

        def log_request(self, *_):
            requests.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        options = [f"--user-data-dir={scratch / 'profile'}", f"--print-to-pdf={scratch / 'a.pdf'}"]
        address = f"http://127.0.0.1:{server.server_port}/{page.name}"
        try:
            run = subprocess.run(
                [CHROMIUM, *FLAGS, *options, address], capture_output=True, timeout=300, check=True
            )
        finally:
            server.shutdown()
    console = re.findall(r".*:CONSOLE.*", run.stderr.decode(errors="replace"))
    return requests, console, (scratch / "a.pdf").read_bytes()


def test_it_opens_with_no_request_and_no_console_error_and_prints_on_a4(outputs, tmp_path):
    requests, console, pdf = print_page(outputs / "report.html", tmp_path)
    assert requests == ["/report.html"]
    assert console == []
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
    assert 8 <= len(sizes) <= 25
    assert {(round(float(width)), round(float(height))) for width, height in sizes} == {(595, 842)}


def test_the_page_forbids_requests_and_the_console_would_show_one(outputs, tmp_path):
    head = (outputs / "report.html").read_text(encoding="utf-8").split("<body>")[0]
    (tmp_path / "page.html").write_text(f'{head}<img src="other.png">', encoding="utf-8")
    requests, console, _ = print_page(tmp_path / "page.html", tmp_path)
    assert requests == ["/page.html"]
    assert any("other.png" in line for line in console)
