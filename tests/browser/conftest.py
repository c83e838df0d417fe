import shutil

import pytest
from filelock import FileLock
from playwright.sync_api import sync_playwright

from tests.support.programs import ROOT, unavailable
from tools.browser_libraries import FetchError, fetch


# Not for the session: Playwright runs an event loop, which other tests must not find.
@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        unavailable("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--no-proxy-server"])


@pytest.fixture
def page(browser):
    """Fails on a script error, a breach of the content policy, or a request off this machine."""
    context, faults = browser.new_context(), []
    context.set_default_timeout(15_000)
    opened = context.new_page()
    opened.on("pageerror", faults.append)
    opened.on("dialog", faults.append)
    opened.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    context.route(
        lambda url: not url.startswith("http://127.0.0.1:"),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    yield opened
    context.close()
    assert faults == []


@pytest.fixture(scope="module")
def libraries():
    """Those that the site serves are in place. Gives the folder of those that only tests use."""
    for_tests = ROOT / "build/browser-libraries"
    for_tests.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(for_tests / "lock"):
            fetch()
            fetch(for_tests, "devDependencies")
    except FetchError as error:
        unavailable(f"the browser libraries cannot be fetched: {error}")
    return for_tests
