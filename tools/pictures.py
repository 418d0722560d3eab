"""Make the manual's pictures: the cart with the synthetic patient, its report, and that ECG at the review station.

python -m tools.pictures [FOLDER]
"""

import os
import tempfile
import time
from collections.abc import Callable
from datetime import date
from pathlib import Path

import click
from PIL import ImageQt
from PIL.Image import Dither, Quantize
from PySide6.QtCore import QEventLoop, QLocale, QSize, Qt, QTimer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtTest import QTest

from ecgcart.archive.store import open_archive
from ecgcart.drivers.acquisition import Acquisition
from ecgcart.ecg import Visit
from ecgcart.patient import Patient, Sex
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings
from ecgcart.ui.bedside.window import CartWindow
from ecgcart.ui.links import Links
from ecgcart.ui.printing.document import open_pdf
from ecgcart.ui.review.window import ReviewWindow
from ecgcart.ui.startup import create_application
from ecgcart.ui.widgets.background import finish_background_work, is_idle

PATIENT = Patient("TEST-001", "Synthetic", "Patient", date(1961, 4, 3), sex=Sex.FEMALE)
PORT = "demo:ventricular-extrasystoles"
REPORT_WIDTH_PX = 1600
COLOURS = 128
PATIENCE_S = 120


@click.command(help=__doc__)
@click.argument("folder", type=Path, default=Path(__file__).parents[1] / "docs" / "images")
def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home, Acquisition(DeviceSettings(PORT)) as acquisition:
        os.environ.update(ECGCART_HOME=home, QT_QPA_PLATFORM="offscreen", QT_SCALE_FACTOR="1.25")
        QLocale.setDefault(QLocale.c())
        create_application(without_screen="")
        window = CartWindow(acquisition, Settings())
        window.show()
        try:
            window.cart.admit(PATIENT, Visit())
            _save(_panel(window), folder / "panel.png")
            _save(_report(window), folder / "report.png")
            _save(_review(), folder / "review.png")
        finally:
            window.close()
            finish_background_work()


def _panel(window: CartWindow) -> QImage:
    """Taken when the cart is ready, and an ectopic beat on the display has been named."""
    live = window.live

    def shows_ectopic_beat() -> bool:
        monitor = window.cart.monitor
        marks = monitor.beats.between(monitor.end - live.display.places.sweep_samples * 3 // 4, monitor.end)
        return len({mark.kind for mark in marks} - {None}) > 1

    _wait(lambda: live.running.covers_ten_seconds and live.running.contact.good and shows_ectopic_beat())
    window.refresh()
    return window.grab().toImage()


def _report(window: CartWindow) -> QImage:
    window.live.keys["record"].click()
    _wait(lambda: window.round.report and window.round.report.preview.pdf)
    assert window.round.report and window.round.report.preview.pdf
    document = open_pdf(window.round.report.preview.pdf, window)
    page = document.pagePointSize(0)
    size = QSize(REPORT_WIDTH_PX, round(REPORT_WIDTH_PX * page.height() / page.width()))
    paper = QImage(size, QImage.Format.Format_RGB32)
    paper.fill(Qt.GlobalColor.white)
    with QPainter(paper) as painter:
        painter.drawImage(0, 0, document.render(0, size))
    return paper


def _review() -> QImage:
    with open_archive() as archive:
        window = ReviewWindow(archive, Settings(), Links())
        window.resize(1280, 720)
        window.show()
        _wait(lambda: window.review.listing.entries.rowCount() and is_idle())
        QTest.keyClick(window.review.listing.table, Qt.Key.Key_Return)
        _wait(lambda: window.review.reading.isVisible() and window.review.reading.confirm_key.isEnabled())
        picture = window.grab().toImage()
        window.hide()
        finish_background_work()
    return picture


def _wait(condition: Callable[[], object]) -> None:
    loop, until_s = QEventLoop(), time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > until_s:
            raise click.ClickException("The cart did not reach the state to be pictured; run it and look.")
        QTimer.singleShot(50, loop.quit)
        loop.exec()


def _save(image: QImage, path: Path) -> None:
    colours = ImageQt.fromqimage(image).convert("RGB")
    colours.quantize(COLOURS, Quantize.MAXCOVERAGE, kmeans=3, dither=Dither.NONE).save(path, optimize=True)
    click.echo(f"{path}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
