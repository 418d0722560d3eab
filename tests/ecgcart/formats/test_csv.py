from datetime import date, datetime, timedelta

import numpy as np
import pytest

from ecgcart import read
from ecgcart.formats.common.choices import AmbiguousFileError
from ecgcart.leads import CHEST, INDEPENDENT, LIMB, STANDARD
from ecgcart.recording import Span
from tests.ecgcart.formats.making import COUNTS, RECORDING, assert_same_signal, refusal

NOTES = "Sample rate: 500 Hz\nUnit: uV\n"


def seconds(row):
    return f"{row / 500:.3f}"


def table(name="{} (uV)", *, time=("Time (s)", seconds), leads=STANDARD, value="{:g}", per_uv=1, part=",", unit=None):
    """A name of None leaves out the header, and a time of None the first column."""
    columns = [[value.format(uv * per_uv) for uv in RECORDING.lead(lead).tolist()] for lead in leads]
    heads = [[name.format(lead, number) for number, lead in enumerate(leads, start=1)]] if name else []
    heads += [[unit[1]] * len(leads)] if unit else []
    rows = [*heads, *zip(*columns, strict=True)]
    if time:
        first = [*[time[0]] * bool(name), *(unit or ())[:1], *map(time[1], range(len(columns[0])))]
        rows = [[cell, *row] for cell, row in zip(first, rows, strict=True)]
    return "".join(part.join(row) + "\n" for row in rows)


def changed(text, line, change):
    lines = text.splitlines()
    lines[line - 1] = change(lines[line - 1])
    return "\n".join(lines)


def under_header(text, cells):
    return text.replace("\n", f"\n{','.join(map(str, cells))}\n", 1)


def with_cell(line, column, cell):
    return changed(table(), line, lambda row: ",".join([*row.split(",")[:column], cell, *row.split(",")[column + 1 :]]))


def clock(row):
    return (datetime(2024, 3, 7, 23, 59, 59, 500_000) + timedelta(seconds=row / 500)).isoformat()


ORDINARY = {
    "clean": table(),
    "byte-order mark": table().encode("utf-8-sig"),
    "UTF-16": table("{} (µV)").encode("utf-16"),
    "UTF-16 with no mark": table().encode("utf-16-be"),
    "Windows code page": table("{} (µV)").encode("cp1252"),
    "Windows line ends": table().replace("\n", "\r\n"),
    "doubled line ends": table().replace("\n", "\r\r\n"),
    "old Mac line ends": table().replace("\n", "\r"),
    "semicolons and decimal commas": table("{} [mV]", per_uv=0.001, part=";").replace(".", ","),
    "quoted decimal commas": table(time=("ms", lambda row: str(2 * row)), value='"{:.1f}"').replace(".", ","),
    "grouped thousands": table(time=("t", seconds), value="{:,.1f}", part=";"),
    "Excel's delimiter line": "sep=;\n" + table(part=";"),
    "tabs": table(part="\t"),
    "aligned with spaces": table(value="{:9.1f}", part="  "),
    "a delimiter after each row": table(part=";").replace("\n", ";\n"),
    "real minus signs": table().replace("-", "−"),
    "volts with exponents": table("{} (V)", value="{:.6e}", per_uv=1e-6),
    "title lines": "Resting ECG export\n2024\n\n" + table(),
    "a heart rate above": "Heart rate: 72\nRate: 72 bpm\nFrequency: 50 Hz\n" + table(),
    "notes": NOTES + table("{}", time=None),
    "notes in cells": "Sampling rate,500,Hz\nUnit,uV\n,\n" + table("{}", time=None),
    "notes as comments": "# fs=0.5 kHz\n# units=microvolts\n" + table("{}", time=None),
    "a sample interval": "Sample interval: 2 ms\nAmplitude: uV\n" + table("{}", time=None),
    "a gain": "Frequency: 500 Hz\nGain: 200 counts/mV\n" + table("{}", time=None, per_uv=0.2),
    "a resolution": "Resolution: 5 uV\n" + table("{}", per_uv=0.2),
    "the paper's scale": "Gain: 10 mm/mV\nUnit: uV\n" + table("{}"),
    "a row of units": table("{}", time=("time", seconds), unit=("s", "mV"), per_uv=0.001),
    "a row of units on top": "s" + ",uV" * 12 + "\n" + table("{}", time=("time", seconds)),
    "rdsamp": table("'{}'", time=("'sample interval'", str), unit=("'0.002 sec'", "'mV'"), per_uv=0.001),
    "units after underscores": table("lead_{}_mv", time=("time_ms", lambda row: str(2 * row)), per_uv=0.001),
    "time in ms, unsaid": table(time=("time", lambda row: str(2 * row))),
    "time run into its unit": table(time=("TimeMs", lambda row: str(2 * row))),
    "time since 1970": table(time=("timestamp", lambda row: f"{1_700_000_000 + row / 500:.3f}")),
    "a clock that passes midnight": table(time=("timestamp", clock)),
    "coarse times": table(time=("time", lambda row: f"{row / 500:.2f}")),
    "row numbers and time": table(time=(",time", lambda row: f"{row},{seconds(row)}")),
    "row numbers alone": NOTES + table("{}", time=("", str)),
    "numbered channels": "Unit: uV\n" + table("Ch{1} ({0})"),
    "eight leads backwards": table(leads=INDEPENDENT[::-1]),
    "Cabrera order": table(leads=("aVL", "I", "-aVR", "II", "aVF", "III", *CHEST)),
    "III for II": table(leads=("I", "III", *CHEST)),
    "other channels": changed(table().replace("\n", ",72,0.5,rest\n"), 1, lambda row: row[:-11] + "HR,Resp (V),Event"),
    "stray empty rows": changed(table(), 50, lambda row: f"\n{row}\n{',' * 12}") + "\n\n",
    "a closing line": table() + "End of export\n",
    "column numbers under the header": under_header(table(), range(1, 14)),
    "column numbers from 0": NOTES + under_header(table("{}", time=None), range(12)),
    "numbers under the leads only": under_header(table(), ["", *range(1, 13)]),
    "column numbers, then units": under_header(table("{}", time=("time", seconds), unit=("s", "uV")), range(1, 14)),
    "pandas' timedelta": table(time=("", lambda row: f"0 days 00:00:{row / 500:09.6f}")),
    "a counter that wraps": NOTES + table(time=("Sample Index", lambda row: str(row % 256))),
    "the same ID in each row": table(time=("patient_id,time", lambda row: f"7,{seconds(row)}")),
    "several notes in a line": "Cart: 3   Sample rate: 500 Hz; Unit: uV\n" + table("{}", time=None),
    "a row for each lead": NOTES + "".join(f"{lead},{','.join(map(str, 5 * row))}\n" for lead, row in COUNTS.items()),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_table_reads_as_the_clean_one(kind, saved):
    assert_same_signal(read(saved(ORDINARY[kind])))


@pytest.mark.parametrize("leads", [LIMB, ("II",), CHEST])
def test_fewer_leads(leads, saved):
    assert_same_signal(read(saved(table(leads=leads))), leads)


def test_one_column_with_decimal_commas_is_not_two(saved):
    column = table(None, time=None, leads=["I"], value="{:.3f}").replace(".", ",")
    assert_same_signal(read(saved("Sample Rate,500 hertz\nLead,Lead I\nUnit,µV\n\n" + column)), ["I"])
    assert_same_signal(read(saved(column), rate_hz=500, unit="uV", leads="I"), ["I"])


@pytest.mark.parametrize(
    ("text", "settling"),
    [
        (table(time=None), {"rate_hz": 500}),
        (table(time=("time", str)), {"rate_hz": 500}),
        ("Sample rate: 250\n" + table(), {"rate_hz": 500}),
        (table(time=("Time (s)", lambda row: str(2 * row))), {"rate_hz": 500}),
        (table("{}"), {"unit": "uV"}),
        ("Gain: 200\nUnit: mV\n" + table("{}", per_uv=0.2), {"unit": "200/mV"}),
        (table("ch{1} (uV)"), {"leads": STANDARD}),
        (table(None, time=None, per_uv=0.2), {"rate_hz": 500, "unit": "5uV", "leads": ",".join(STANDARD)}),
        (table(None, leads=INDEPENDENT), {"unit": "uV", "leads": " ".join(INDEPENDENT)}),
    ],
    ids=[
        "no rate",
        "a counter",
        "two rates",
        "ms called s",
        "no unit",
        "gain or unit",
        "no leads",
        "bare",
        "bare with time",
    ],
)
def test_an_ambiguous_table_names_the_options_that_settle_it(text, settling, saved):
    with pytest.raises(AmbiguousFileError) as raised:
        read(saved(text))
    flags = tuple(name.removesuffix("_hz") for name in settling)
    assert raised.value.missing == flags
    assert all(f"--{flag}" in str(raised.value) for flag in flags)
    assert_same_signal(read(saved(text), **settling))


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#N/A", "-9999", "-32768"])
def test_an_empty_cell_is_a_lost_sample_and_moves_nothing(cell, saved):
    ecg = read(saved(with_cell(12, 7, cell)))
    expected_uv = RECORDING.samples_uv.copy()
    expected_uv[2, 10] = np.nan
    np.testing.assert_array_equal(ecg.recording.samples_uv, expected_uv)
    assert ecg.warnings == ("0.002 s of signal is missing from V1.",)


def test_rows_that_the_time_column_skips_or_that_are_empty_are_a_gap(saved):
    timed, untimed = table().splitlines(), table(time=None).splitlines()
    for lines in (timed[:101] + timed[151:], [NOTES, *untimed[:101], *["," * 11] * 50, *untimed[151:]]):
        recording = read(saved("\n".join(lines))).recording
        assert recording.gaps == (Span(0.2, 0.3),)
        np.testing.assert_array_equal(recording.samples_uv[:, 150:], RECORDING.samples_uv[:, 150:])


@pytest.mark.parametrize("cell", ["about 5", "#DIV/0!", "inf", "(20)", "1_0", "1 2", "5-", "1.2.3"])
def test_a_cell_that_is_no_number_is_named_with_its_line(cell, saved):
    assert f'Line 12 holds "{cell}"' in refusal(saved(with_cell(12, 7, cell)))


def test_a_short_or_long_row_is_not_shifted_into_place(saved):
    assert "Line 30 holds 12 of 13" in refusal(saved(changed(table(), 30, lambda row: row.partition(",")[2])))
    assert "Line 30 holds 14 of 13" in refusal(saved(changed(table(), 30, lambda row: f"0,{row}")))


def long_table():
    """Lead I, then lead II. Line 302 holds lead I at 0.6 s."""
    rows = (f"{seconds(row)},{lead},{uv:g}" for lead in ("I", "II") for row, uv in enumerate(RECORDING.lead(lead)))
    return "\n".join(["time_s,lead,value_uV", *rows])


@pytest.mark.parametrize(
    ("old", "new"),
    [("0.600,I,", "0.6,I,"), ("0.600,II,", "0.600,ii,"), ("value_uV\n", "value_uV\ns,,uV\n")],
    ids=["time", "lead", "row of units"],
)
def test_a_long_table_may_spell_one_time_or_lead_in_two_ways(old, new, saved):
    assert old in long_table()
    assert_same_signal(read(saved(long_table().replace(old, new))), LIMB)


def test_a_long_tables_row_with_no_time_is_lost_or_refused_and_moves_no_other(saved):
    assert 'Line 302 holds "soon"' in refusal(saved(long_table().replace("0.600,I,", "soon,I,")))
    recording = read(saved(long_table().replace("0.600,I,", ",I,"))).recording
    np.testing.assert_array_equal(recording.lead("I"), np.where(np.arange(600) == 300, np.nan, RECORDING.lead("I")))
    np.testing.assert_array_equal(recording.lead("II"), RECORDING.lead("II"))


def test_bare_decimal_commas_between_commas_are_refused(saved):
    assert "semicolons" in refusal(saved(table(value="{:.1f}").replace(".", ",")))


@pytest.mark.parametrize(
    "text",
    [
        table() + table(),
        table(time=("sample", str)) + table(None, time=("", str)),
        table(time=("ecg_id", lambda row: str(row // 300))),
        table(time=("Patient", lambda row: "AB"[row // 300 % 2])),
    ],
    ids=["time", "counter", "ECG", "patient"],
)
def test_several_ecgs_in_one_table_are_not_joined_even_at_a_given_rate(text, saved):
    assert "several ECGs" in refusal(saved(NOTES + text))


@pytest.mark.parametrize("order", [reversed, sorted])
def test_rows_out_of_order_are_refused_even_at_a_given_rate(order, saved):
    header, *rows = table(time=("ms", lambda row: str(2 * row))).splitlines()
    assert "order of time" in refusal(saved("\n".join([NOTES, header, *order(rows)])))


def test_rows_that_a_counter_skips_are_a_gap(saved):
    lines = table(time=("Sample", str)).splitlines()
    assert read(saved("\n".join([NOTES, *lines[:101], *lines[151:]]))).recording.gaps == (Span(0.2, 0.3),)


@pytest.mark.parametrize("cells", [["Gain", *[1] * 12], ["", *[32000] * 12]])
def test_a_row_of_figures_about_the_columns_is_no_sample(cells, saved):
    ecg = read(saved(under_header(table(), cells)))
    np.testing.assert_array_equal(ecg.recording.samples_uv, RECORDING.samples_uv)
    assert "Rows of figures" in ecg.warnings[0]


def test_numbers_under_two_columns_are_told_from_a_sample_by_the_decimals(saved):
    assert_same_signal(read(saved(under_header(table(leads=["II"], value="{:.1f}"), [1, 2]))), ["II"])


@pytest.mark.parametrize("first", ["0,0", "2048,2048", "0,1"])
def test_a_first_sample_that_only_looks_like_a_header_stays(first, saved):
    level = int(first.partition(",")[0])
    rows = "".join(f"{level + row % 7},{level - row % 5}\n" for row in range(1, 100))
    assert read(saved(f"{NOTES}I,II\n{first}\n{rows}")).recording.samples_uv.shape == (2, 100)


def test_a_rate_may_be_grouped_by_a_space(saved):
    assert read(saved("Sample rate: 1 000 Hz\n" + table(time=None))).recording.sample_rate_hz == 1000


@pytest.mark.parametrize("others", [["C3", "C4"], ["C1", "C2", "C3", "C4", "C5", "C6", "Cz"]])
def test_an_eeg_beside_a_limb_lead_is_not_the_chest(others, saved):
    rows = table(None, time=None, leads=["II", *STANDARD[-len(others) :]])
    assert read(saved(f"{NOTES}ECG II,{','.join(others)}\n{rows}")).recording.leads == ("II",)


def test_a_birth_date_in_the_future_is_left_out_of_an_undated_ecg(saved):
    ecg = read(saved("Birth date: 2960-01-05\n" + table()))
    assert ecg.patient.birth_date is None
    assert "birth date is impossible" in ecg.warnings[0]


def test_the_patient_comes_from_the_notes_and_a_two_way_date_is_left_out(saved):
    notes = "Patient ID: 007\nName: Synthetic, Zoë\nSex: F\nDOB: {}\nRecorded: 2024-03-07 09:26\nDiagnosis: AF\n"
    ecg = read(saved(notes.format("25/03/1960") + table()))
    assert (ecg.patient.id, ecg.patient.name, ecg.patient.sex) == ("007", "Synthetic, Zoë", "female")
    assert (ecg.patient.birth_date, ecg.recording.acquired_at) == (date(1960, 3, 25), datetime(2024, 3, 7, 9, 26))
    assert ecg.foreign is None
    ecg = read(saved(notes.format("04/03/1960") + table()))
    assert ecg.patient.birth_date is None
    assert_same_signal(ecg, warning="its day or its month first")
    ecg = read(saved((notes.format("") + table()).encode("cp1252")))
    assert ecg.patient.given_name == "Zoë"
    assert_same_signal(ecg, warning="check accented names")


def test_options_never_overrule_what_the_file_says(saved):
    path = saved(table())
    assert_same_signal(read(path, rate_hz=250), warning="--rate 250 was not used")
    assert_same_signal(read(path, unit="mV"), warning="--unit was not used")
    assert_same_signal(read(path, leads=STANDARD[::-1]), warning="--leads was not used")


@pytest.mark.parametrize(
    ("name", "per_uv", "size", "unit"), [("(mV)", 1, "large", "uV"), ("(uV)", 1e-3, "small", "mV")]
)
def test_amplitudes_a_thousand_times_off_warn_and_unit_mends_them(name, per_uv, size, unit, saved):
    path = saved(table("{} " + name, per_uv=per_uv))
    (warning,) = read(path).warnings
    assert f"a thousand times too {size}" in warning
    assert_same_signal(read(path, unit=unit))


def test_limb_leads_that_break_einthovens_law_warn_and_are_kept_as_they_are(saved):
    ecg = read(saved(table().replace("I (uV),II (uV)", "II (uV),I (uV)", 1)))
    assert ecg.warnings[0].startswith("III ≠ II − I")
    np.testing.assert_array_equal(ecg.recording.lead("III"), RECORDING.lead("III"))


def test_a_lead_named_twice_is_asked_about(saved):
    path = saved(table(leads=("I", "II", "II")))
    assert "named II" in refusal(path)
    assert_same_signal(read(path, leads="I,II,-"), LIMB)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rate_hz": 0}, "impossible"),
        ({"rate_hz": 5, "unit": "uV", "leads": STANDARD}, "outside the 50 to 32000 Hz"),
        ({"unit": "mm"}, "not a unit"),
        ({"leads": "I,I"}, "given twice"),
        ({"leads": "I,V0"}, '"V0" is not a lead'),
        ({"leads": "I,II"}, "names 2 channels but the file has 12"),
    ],
)
def test_a_wrong_option_says_why(options, cause, saved):
    assert cause in refusal(saved(table(None, time=None)), **options)
