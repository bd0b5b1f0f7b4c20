"""Opens a page in Chromium."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright


@contextmanager
def opened(folder: Path, name: str = "report.html") -> Iterator[Page]:
    """The page, which must ask for nothing else and must log, throw and show nothing."""
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "put chromium on the PATH, or name it in CHROMIUM"
    address = (folder / name).as_uri()
    requests: list[str] = []
    noise: list[object] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: noise.append(message))
        page.on("pageerror", lambda error: noise.append(error))
        page.goto(address)
        yield page
        browser.close()
    assert requests == [address]
    assert noise == []
