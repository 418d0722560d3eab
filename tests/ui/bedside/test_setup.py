from dataclasses import replace

from ecgcart.drivers.acquisition import State
from ecgcart.drivers.emulation.emulator import Emulator
from ecgcart.settings.analysis import QtcFormula
from ecgcart.settings.bedside import Question
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings, load_settings, settings_path


def open_setup(technician):
    technician.press("F11")
    return technician.window.setup


def test_choices_persist_and_act_at_once(start_cart):
    technician = start_cart()
    pages = open_setup(technician).pages
    pages["Recording"].editors["institution"].setText("Test Hospital")
    pages["Display"].editors["bedside.lead_count"].set_value(6)
    pages["Display"].editors["calibrated"].setChecked(True)
    pages["Display"].editors["bedside.pixels_per_mm"].setValue(4.5)
    pages["Patient questions"].editors[Question.RACE].set_value("Not asked")
    pages["Patient questions"].editors[Question.SEX].set_value("Required")
    pages["Interpretation"].editors["analysis.qtc_formula"].set_value(QtcFormula.BAZETT)
    technician.press("F2")
    assert load_settings() == (technician.cart.settings, None)
    assert technician.cart.settings.bedside.required == (Question.SEX,)
    places = technician.live.display.places
    assert (len(places.view.leads), places.mm) == (6, 4.5)
    technician.press("F1")
    assert not technician.window.round.entry.form.boxes["race"].isVisible()
    technician.press("Esc")
    report = technician.record().report
    assert (report.ecg.visit.institution, report.analysis.measurements.qtc_formula) == ("Test Hospital", "bazett")


def test_a_wrong_value_shows_its_page_and_nothing_is_saved(start_cart):
    technician = start_cart()
    setup = open_setup(technician)
    setup.device.editors["device.channels"].setText("I, II, V1")
    technician.press("PgDown", "F2")
    assert setup.device.isVisible()
    assert "name each of" in setup.status.text()
    technician.press("Esc")
    technician.answer("Drop")
    assert not settings_path().exists()
    open_setup(technician)
    technician.press("Esc")
    assert technician.window.showing is technician.live


def test_a_real_port_is_tested_chosen_and_tested_again_while_in_use(start_cart):
    board = DeviceSettings(sample_rate_hz=500)
    with Emulator(board, speed=5) as emulator:
        technician = start_cart(Settings(device=board))
        technician.enter("TEST-001")
        for _ in range(2):
            page = open_setup(technician).device
            page.port.setEditText(emulator.port)
            page.test_button.click()
            technician.sees(page.outcome, "works")
            technician.press("F2")
            technician.answer("Yes, the same person")
            technician.wait(lambda: technician.cart.acquisition.status.state is State.STREAMING)
            assert not technician.window.header.emulated.isVisible()
        assert load_settings()[0].device == replace(board, port=emulator.port)
        technician.window.close()
