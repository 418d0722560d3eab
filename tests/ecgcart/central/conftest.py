from contextlib import ExitStack

import pytest

from ecgcart.archive.store import open_archive
from ecgcart.central.exchange import Exchange
from ecgcart.settings.central import CentralSettings
from ecgcart.settings.store import Settings
from ecgcart.workflow.filing import Filing
from tests.ecgcart.archive.conftest import central_url, local, server  # noqa: F401

LINKED = Settings(central=CentralSettings("127.0.0.1"))


class Cart:
    """A cart whose link works only when the test says so."""

    def __init__(self, archive, central):
        self.archive = archive
        self.filing = Filing(archive, LINKED)
        self.exchange = Exchange(archive, central)

    def sync(self):
        return self.exchange.send(), self.exchange.take_back()


@pytest.fixture
def new_cart(central_url, tmp_path_factory):  # noqa: F811
    with ExitStack() as stack:

        def make(role="cart"):
            own = stack.enter_context(open_archive(tmp_path_factory.mktemp("cart")))
            return Cart(own, stack.enter_context(open_archive(central_url(role))))

        yield make


@pytest.fixture
def cart(new_cart):
    return new_cart()


@pytest.fixture
def central(central_url):  # noqa: F811
    """The central archive as a reviewer has it."""
    with open_archive(central_url("reviewer")) as opened:
        yield opened
