import pytest

from tests.support.daemon import Daemon
from tests.web.pages.browser import DESKTOP, chromium
from tests.web.pages.fleet import CONFIG, events


@pytest.fixture(scope="package")
def _chromium(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("chromium")) as browser:
        yield browser


@pytest.fixture
def browser(_chromium):
    _chromium.resize(DESKTOP)
    return _chromium


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """The fleet of `tests.pages.fleet`. A test that acknowledges an alarm has an item to itself."""
    with Daemon(tmp_path_factory.mktemp("site"), CONFIG) as daemon:
        daemon.post(*events())
        yield daemon
