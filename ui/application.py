"""Starting the cart."""

import logging
import sys
from functools import partial

from ecgcart.language import tr
from ecgcart.settings.store import load_settings
from ecgcart.version import VERSION

from .startup import create_application, run_window

log = logging.getLogger(__name__)


def run_cart(port: str | None, driver: str | None, archive: str | None) -> int:
    """Run the front panel until its window closes. The arguments override the set-up for this run only."""
    app = create_application(without_screen="ecgcart record --pdf ecg.pdf")
    from ecgcart.drivers.acquisition import Acquisition, State, Status

    from .computer.only_one import OnlyOne, bring_to_front

    only_one = OnlyOne(port, driver, archive)
    if not only_one.claim():
        print(tr("The cart is already running, and has been brought to the front."), file=sys.stderr)
        return 0
    settings, damage = load_settings()
    log.info("ecgcart %s is starting%s", VERSION, ", with damaged settings" if damage else "")
    acquisition = Acquisition(settings.device.overridden(port, driver))
    if damage and not port:  # a real device may have been set up, and the emulator must not stand in for it unasked
        acquisition.status = Status(State.FAULT, tr("No ECG module is chosen; choose one in the set-up (F11)."))
    with acquisition:  # the front end wakes up while the window is built
        from .bedside.window import CartWindow

        window = CartWindow(acquisition, settings, archive)
        if damage:
            window.tell_of_damaged_settings(damage)
        only_one.called.connect(partial(bring_to_front, window))
        try:
            return run_window(app, window, full_screen=settings.bedside.full_screen)
        finally:
            only_one.release()
