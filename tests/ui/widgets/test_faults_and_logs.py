import logging
import sys
import threading

import pytest
from PySide6.QtWidgets import QApplication, QWidget
from shiboken6 import delete

from ecgcart.errors import EcgError
from ecgcart.ui.logs import log_path, start_logging
from ecgcart.ui.startup import install_last_resort, missing_library_advice
from ecgcart.ui.widgets.background import in_background, is_idle
from ecgcart.ui.widgets.messages import Message

NAME = "Synthetic, Patient A"


@pytest.fixture
def log_file():
    start_logging()
    yield log_path()
    logger = logging.getLogger("ecgcart")
    for handler in logger.handlers[:]:
        logger.removeHandler(handler)
        handler.close()
    logger.setLevel(logging.NOTSET)
    logging.raiseExceptions = True


def fail(kind=KeyError):
    try:
        raise ValueError(NAME)
    except ValueError as error:
        raise kind(NAME) from error


def fail_elsewhere():
    raise KeyError(NAME)


def messages():
    return [each for each in QApplication.topLevelWidgets() if isinstance(each, Message) and each.isVisible()]


def test_an_uncaught_error_is_told_once_and_logged_without_its_text(qapp, log_file, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    install_last_resort()
    for fault in (fail, fail, fail_elsewhere):
        try:
            fault()
        except KeyError:
            sys.excepthook(*sys.exc_info())
    shown = messages()
    for message in shown:
        message.withdraw()
    assert len(shown) == 2
    assert str(log_file) in shown[0].text
    log = log_file.read_text()
    assert "ValueError" in log
    assert "in fail" in log
    assert "Patient A" not in log


def test_background_work_answers_on_the_gui_thread_unless_its_owner_has_gone(qtbot):
    owner, gone, heard = QWidget(), QWidget(), []
    qtbot.addWidget(owner)
    in_background(owner, threading.get_ident, lambda worker: heard.append(worker != threading.get_ident()))
    in_background(owner, lambda: fail(EcgError), None, heard.append)
    in_background(gone, lambda: "too late", heard.append)
    delete(gone)
    qtbot.waitUntil(is_idle, timeout=60_000)
    assert set(heard) == {True, NAME}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems ship what Qt needs")
def test_a_missing_system_library_is_named_with_the_command_that_installs_it():
    advice = missing_library_advice(ImportError("libEGL.so.1: cannot open shared object file"))
    assert "libEGL.so.1" in advice
    assert "; run: sudo " in advice
