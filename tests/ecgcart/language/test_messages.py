import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime

import pytest

from ecgcart import EcgError
from ecgcart.language import choice, current_language, kept, later, listed, set_language, speaking, tr, tr_in, tr_n

PO = """
msgid ""
msgstr ""
"Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: nplurals=2; plural=(n > 1);\\n"

msgid "{mv:.2f} mV on {day} at {time}"
msgstr "{mv:.2f} mV le {day} à {time}"

msgid "Record"
msgstr "Dossier"

msgctxt "key"
msgid "Record"
msgstr "Enregistrer"

msgid "{count:,} lead"
msgid_plural "{count:,} leads"
msgstr[0] "{count:,} dérivation"
msgstr[1] "{count:,} dérivations"

msgid "Born {day}"
msgstr "Né le {jour}"
"""


@pytest.fixture(autouse=True)
def french(install):
    install("fr", PO, "")


def test_blanks_follow_the_language():
    blanks = {"mv": 0.1, "day": date(1950, 3, 2), "time": datetime(2026, 1, 5, 14, 7)}
    assert tr("{mv:.2f} mV on {day} at {time}", **blanks) == "0.10 mV on 1950-03-02 at 2026-01-05 14:07"
    with speaking("fr"):
        assert tr("{mv:.2f} mV on {day} at {time}", **blanks) == "0,10 mV le 02/03/1950 à 05/01/2026 14:07"
        assert kept("{mv:.2f} mV on {day} at {time}", **blanks) == "0.10 mV on 1950-03-02 at 2026-01-05 14:07"


def test_contexts_and_plurals():
    with speaking("fr"):
        assert (tr("Record"), tr_in("key", "Record")) == ("Dossier", "Enregistrer")
        assert tr(later("Record", "key")) == "Enregistrer"
        counted = [tr_n("{count:,} lead", "{count:,} leads", count) for count in (0, 2, 1200)]
    assert counted == ["0 dérivation", "2 dérivations", "1\u00a0200 dérivations"]
    assert [listed(items) for items in ([], ["I"], ["I", "II", "V3"])] == ["", "I", "I, II and V3"]


def test_a_wrong_blank_shows_the_english_and_a_persons_text_stays_text():
    with speaking("fr"):
        assert tr("Born {day}", day="{x} 1.5") == "Born {x} 1.5"


def test_a_scope_is_one_threads_own_but_the_programs_language_is_every_threads():
    set_language("fr")
    with speaking("en"), ThreadPoolExecutor(1) as pool:
        assert (current_language(), pool.submit(current_language).result()) == ("en", "fr")
    assert current_language() == "fr"


def test_an_unknown_language_is_refused_and_a_systems_is_matched():
    with pytest.raises(EcgError, match="choose one of en, fr"):
        set_language("tlh")
    assert (choice.first_spoken(["ja-JP", "fr_CA", "en"]), choice.first_spoken(["C"])) == ("fr", "en")


def test_english_loads_no_translation_library():
    program = "import sys; from ecgcart.language import tr; tr('{n}', n=1); sys.exit('babel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
