"""A few words of German, enough to test the machinery whatever languages are installed."""

MESSAGES = """
msgid ""
msgstr ""
"Content-Type: text/plain; charset=utf-8\\n"

msgid "Abnormal ECG"
msgstr "Pathologisches EKG"

msgid "TRANSLATION: these are not the signed words. Language of the signed report: {language}"
msgstr "ÜBERSETZUNG: nicht der unterschriebene Wortlaut. Sprache des Originals: {language}"

msgctxt "stored"
msgid "{value:.3g} s of signal is missing from {where}."
msgstr "In {where} fehlen {value:.3g} s."

msgctxt "stored"
msgid "every lead"
msgstr "allen Ableitungen"
"""
WORDING = """
[certainty]
possible = { text = "möglicher {}", f = "mögliche {}", n = "mögliches {}", pl = "mögliche {}" }
probable = { text = "wahrscheinlicher {}", f = "wahrscheinliche {}", n = "wahrscheinliches {}" }
definite = "{}"

[statements]
lbbb = "Linksschenkelblock"
atrial-fibrillation = { text = "Vorhofflimmern", is = "n" }
lvh = { text = "Linkshypertrophie", is = "f", probable = "am ehesten Linkshypertrophie" }
nonspecific-st-t = { text = "unspezifische {site:changes} {changes}", is = "changes" }
serial-now-present = "{finding}: neu"
serial-no-change = "keine wesentliche Änderung seit {ecg:dative}"
rbbb = "Rechtsschenkelblock in {lead}"

[reasons]
both = "{first} und {second}"
site-inferior = { text = "inferiorer", f = "inferiore" }
site-lateral = { text = "lateraler", f = "laterale" }
st-depression = { text = "ST-Senkung", is = "f" }
serial-ecg-of = { text = "das EKG vom {time}", dative = "dem EKG vom {time}" }
st-depressed = "ST-Senkung bis {mv} mV in {leads}"
beats-averaged = { text = "{count} Schläge gemittelt", one = "ein Schlag gemittelt" }
"""
