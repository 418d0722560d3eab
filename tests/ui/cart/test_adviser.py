import numpy as np
import pytest

from ecgcart.analysis.values import Fault
from ecgcart.drivers.buffer import Block
from ecgcart.drivers.electrodes import ELECTRODES, LEADS_FROM_ELECTRODES
from ecgcart.settings.bedside import ColourCode
from ecgcart.ui.cart.adviser import advise
from ecgcart.ui.cart.monitor import lead_states
from tests.ui.bedside.bench import signal_of

SAMPLES = 1500
TIMES_S = np.arange(SAMPLES) / 500


def contact(added_uv=None, off=(), *, heart=1, screening=False):
    """The advice when these potentials are added at electrodes."""
    potentials_uv = np.array([(added_uv or {}).get(name, 0 * TIMES_S) for name in ELECTRODES])
    samples_uv = heart * signal_of("normal")[:, :SAMPLES] + LEADS_FROM_ELECTRODES @ potentials_uv
    flags = np.repeat(np.isin(ELECTRODES, off)[:, None], SAMPLES, axis=1)
    return advise(*lead_states(Block(0, samples_uv, flags), None, screening=screening))


def test_a_clean_signal_is_good():
    assert contact().good


@pytest.mark.parametrize("electrode", ELECTRODES)
def test_the_one_electrode_at_fault_is_named_whatever_leads_it_spoils(electrode):
    noise_uv = np.random.default_rng(1).normal(0, 130, SAMPLES)
    assert contact(off=[electrode]).faults == {electrode: Fault.OFF}
    assert contact({electrode: noise_uv}).faults == {electrode: Fault.MUSCLE}
    assert contact({electrode: 1200 * np.sin(2 * np.pi * 0.25 * TIMES_S)}).faults == {electrode: Fault.WANDER}


def test_the_advice_is_in_words_in_either_colour_code():
    state = contact(off=["RA"])
    assert (state.headline(ColourCode.IEC), state.remedy(ColourCode.IEC)) == ("R off", "Attach R (red, right arm).")
    assert (state.headline(ColourCode.AHA), state.remedy(ColourCode.AHA)) == ("RA off", "Attach RA (white, right arm).")
    assert "V1" in state.unknown


def test_hum_in_every_lead_points_to_the_reference_electrode():
    hum_uv = np.sin(2 * np.pi * 50 * TIMES_S)
    assert contact({name: 150 * place**2 * hum_uv for place, name in enumerate(ELECTRODES)}).faults == {"RL": Fault.HUM}


def test_a_flat_line_with_the_electrodes_on_sends_the_technician_to_the_patient():
    assert contact(heart=0).remedy(ColourCode.IEC).startswith("Look at the patient first")
    assert contact(off=ELECTRODES).headline(ColourCode.IEC) == "No signal in any lead"


def test_screening_minds_only_the_arms():
    assert contact(off=ELECTRODES[2:], screening=True).good
    assert contact(off=ELECTRODES[1:], screening=True).headline(ColourCode.IEC) == "L off"
