import pytest

from ecgcart.errors import EcgError
from ecgcart.settings.bedside import BandField, ScannerSettings
from ecgcart.ui.cart.scanning import KeySorter, Scan, read_wristband


def sorted_keys(text, gaps_ms, settings=None):
    sorter, due, now_ms = KeySorter(settings or ScannerSettings()), [], 0
    for place, character in enumerate(text):
        now_ms += gaps_ms[place % len(gaps_ms)]
        due += sorter.press(character, now_ms, character)
    return due + sorter.end()


@pytest.mark.parametrize("gaps_ms", [[120], [45], [15, 140, 90]], ids=["slow", "very quick", "keys rolled over"])
def test_typing_comes_out_as_it_went_in(gaps_ms):
    assert sorted_keys("MRN7777\tDE WIT\n", gaps_ms) == list("MRN7777\tDE WIT\n")


@pytest.mark.parametrize("ending", ["", "\n", "\n\n"])
@pytest.mark.parametrize("gaps_ms", [[1], [25], [5, 5, 5, 5, 5, 250]], ids=["quick", "slow", "stumbling"])
def test_a_scan_comes_out_whole_with_any_ending(gaps_ms, ending):
    assert sorted_keys(f"MRN7777\tDE WIT{ending}", gaps_ms) == [Scan("MRN7777\tDE WIT")]


def test_two_scans_at_once_stay_two_unless_enter_parts_the_fields():
    assert sorted_keys("ID-1\nID-2\n", [2]) == [Scan("ID-1"), Scan("ID-2")]
    lines = ScannerSettings(separator="\n", fields=(BandField.ID, BandField.NAME))
    assert sorted_keys("ID-1\nDE WIT\n", [2], lines) == [Scan("ID-1\nDE WIT")]


def test_a_code_with_no_id_is_refused():
    with pytest.raises(EcgError, match="no patient ID"):
        read_wristband("\tDE WIT", ScannerSettings())
