import pytest

from ecgcart.drivers.acquisition import Acquisition
from ecgcart.settings.store import Settings
from ecgcart.ui.bedside import window as window_module
from ecgcart.ui.theme import apply_theme
from ecgcart.ui.widgets.background import finish_background_work
from ecgcart.ui.widgets.messages import Message
from tests.ui.bedside.bench import Feed, Technician


@pytest.fixture
def start_cart(qtbot, qapp, monkeypatch):
    """Open the cart. With a `device` its signal comes through a serial port; otherwise from `technician.feed`."""
    apply_theme(qapp)
    monkeypatch.setattr(window_module, "warm_up", lambda settings: None)  # it only saves time in a new process
    monkeypatch.setattr(window_module, "WARM_UP_AFTER_MS", 0)
    opened = []

    def start(settings=None, *, device=None, speed=10, archive=None, port="demo"):
        feed = None if device else Feed(port)
        acquisition = feed.acquisition if feed else Acquisition(device, speed)
        acquisition.start()
        window = window_module.CartWindow(acquisition, settings or Settings(), archive)
        if feed:
            feed.poll = window.cart.poll
        window.show()
        opened.append(technician := Technician(qtbot, window, feed))
        # Its look for what the last run left behind must not find what the test goes on to record.
        technician.wait(lambda: window.has_started)
        return technician

    yield start
    for technician in opened:
        window = technician.window
        window.close_regardless()
        technician.wait(window.isHidden)
        for message in window.findChildren(Message):
            message.withdraw()
        finish_background_work()
        window.records.close()
        window.deleteLater()
