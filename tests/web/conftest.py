"""One workbench on loopback for all these tests, and a browser that reports what a page should never do."""

import pytest

from tests.web.driving import running_workbench


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with running_workbench(tmp_path_factory.mktemp("empty")) as address:
        yield address


@pytest.fixture
def tab(browser, url):
    """Open a new tab. When the test ends, no tab has logged an error or has asked for anything but the workbench."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 900}), []
    context.set_default_timeout(90_000)
    own = (url.partition("?")[0], "data:", "blob:")
    context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))

    def opened():
        page = context.new_page()
        page.goto(url)
        return page

    yield opened
    context.close()
    assert not faults
