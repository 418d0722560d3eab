"""MFER, Schiller, bare arrays, long tables, OpenBCI and printouts, in files that the tests build."""

import io
import random
import struct
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest
from click.testing import CliRunner
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from scipy.io import savemat

from ecgcart import Ecg, EcgError, Patient, analyse, read, write
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.leads import INDEPENDENT, STANDARD
from ecgcart.recording import Source
from ecgcart.reports.pdf import render_pdf
from ecgcart.settings.printing import Layout, PrintOptions
from ecgcart.ui.cli.main import cli
from tests.ecgcart.formats.making import assert_one_sentence
from tests.ecgcart.formats.test_damage import ROUNDS, mutated

RECORDING = replace(synthetic_recording("normal", 10, 250), source=Source(name="Test"))
UV = np.round(RECORDING.samples_uv).astype(float)
SHORT = UV[:, :300]
SAID = {"rate_hz": 250, "unit": "uV", "leads": INDEPENDENT}


def mfer(rows=SHORT, order=">", block=None, kind="i2", extra=b""):
    def entry(tag, value):
        return bytes([tag, len(value)]) + value

    block = block or rows.shape[1]
    samples = rows.reshape(len(rows), -1, block).transpose(1, 0, 2).astype(order + kind).tobytes()
    return b"".join(
        [
            entry(0x01, bytes([order == "<"])),
            entry(0x0A, bytes([{"i2": 0, "i4": 2, "f4": 7}[kind]])),
            entry(0x0B, struct.pack(order + "BbH", 1, -3, 4)),
            entry(0x0C, struct.pack(order + "BbH", 0, -9, 1000)),
            entry(0x04, struct.pack(order + "I", block)),
            entry(0x05, bytes([len(rows)])),
            *(bytes([0x3F, row, 3, 0x09, 1, row + 1]) for row in range(len(rows))),
            entry(0x82, b"TEST-001") + entry(0x81, b"Synthetic^^Patient A^") + entry(0x84, b"\2"),
            entry(0x83, struct.pack(order + "BHHBB", 63, 0, 1960, 5, 4)),
            entry(0x85, struct.pack(order + "H5B", 2024, 3, 7, 8, 30, 5)),
            extra,
            b"\x1e\x84" + struct.pack(">I", len(samples)) + samples,
        ]
    )


def schiller(rows=SHORT):
    def wave(kind, rows):
        channels = "".join(
            f"<channel><name>{lead}</name><data>{','.join(f'{value / 2:g}' for value in row)}</data>"
            f"<samplecount>{len(row)}</samplecount></channel>"
            for lead, row in zip(INDEPENDENT, rows, strict=True)
        )
        scale = "<samplerate><value>250</value></samplerate><yres><unitperbit>2</unitperbit><units>UV</units></yres>"
        return f"<wavedata><type>{kind}</type><resolution>{scale}</resolution>{channels}</wavedata>"

    root = "com.xiriuz.sema.xml.schillerEDI.SchillerEDI"
    return (
        f"<{root}><patdata><id>TEST-001</id><lastname>Synthetic</lastname><firstname>Patient A</firstname>"
        "<birthdate>19600504</birthdate><gender>FEMALE</gender></patdata>"
        "<examdescript><startdatetime><date>20240307</date><time>083005000</time></startdatetime></examdescript>"
        f"<eventdata><event>{wave('ECG_AVERAGES', rows[:, :9])}{wave('ECG_RHYTHMS', rows)}</event></eventdata></{root}>"
    ).encode()


def matlab(variables, **options):
    savemat(stream := io.BytesIO(), variables, **options)
    return stream.getvalue()


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def long_table(rows=SHORT, by_lead=True):
    cells = [(at, lead, value) for lead, row in zip(INDEPENDENT, rows, strict=True) for at, value in enumerate(row)]
    lines = (f"{at / 250:.3f},{lead},{value / 1000:.3f}" for at, lead, value in (cells if by_lead else sorted(cells)))
    return "\n".join(["time (s),lead,value (mV)", *lines]).encode()


def openbci(rows=SHORT, lost=()):
    header = ", ".join(["Sample Index", *(f"EXG Channel {at}" for at in range(8)), "Accel Channel 0", "Timestamp"])
    lines = [
        ", ".join([f"{at % 256}.0", *map(str, rows[:, at]), "0.04", f"{1.5e9 + at // 4 * 0.016:.4f}"])
        for at in range(rows.shape[1])
        if at not in lost
    ]
    return "\n".join(["%OpenBCI Raw EXG Data", "%Sample Rate = 250 Hz", header, *lines]).encode()


def printout(**options):
    patient = Patient("TEST-001", "Synthetic", "Patient A", age_years=60)
    recording = replace(RECORDING, acquired_at=datetime(2024, 3, 7, 8, 30))
    return render_pdf([analyse(Ecg(recording, patient))], PrintOptions(baseline_filter=False, **options))


@pytest.fixture
def opened(tmp_path):
    def open_it(content, name="ecg", **said):
        (tmp_path / name).write_bytes(content)
        return read(tmp_path / name, **said)

    return open_it


@pytest.mark.parametrize(
    "content",
    [mfer(), mfer(order="<", block=1), mfer(block=50, kind="i4"), mfer(order="<", kind="f4"), schiller()],
    ids=range(5),
)
def test_a_carts_file_gives_its_signal_patient_and_time(content, opened):
    ecg = opened(content)
    np.testing.assert_allclose(ecg.recording.samples_uv, SHORT, atol=1e-3)
    assert (ecg.recording.sample_rate_hz, ecg.recording.acquired_at) == (250, datetime(2024, 3, 7, 8, 30, 5))
    assert (ecg.patient.id, ecg.patient.name, ecg.patient.sex) == ("TEST-001", "Synthetic, Patient A", "female")
    assert ecg.patient.birth_date == date(1960, 5, 4)


def test_mfer_marks_lost_samples_and_refuses_compression_and_a_cut(opened):
    holed = SHORT.copy()
    holed[:, 100:150] = -32768
    (gap,) = opened(mfer(holed, extra=b"\x12\x02\x80\x00")).recording.gaps
    assert (gap.start_s, gap.end_s) == (0.4, 0.6)
    for content, cause in ((mfer(extra=b"\x0e\x02\0\2"), "compressed"), (mfer()[:-10], "cut short")):
        with pytest.raises(EcgError, match=cause):
            opened(content)


ARRAYS = {
    "a.npy": npy(SHORT),
    "turned.npy": npy(SHORT.T.astype(">i2")),
    "4.mat": matlab({"val": SHORT.astype("i2")}, format="4"),
    "5.mat": matlab({"signal": SHORT.T, "gain": 1}),
    "struct.mat": matlab({"ECG": {"sex": "Male", "age": 52, "data": SHORT}}, do_compression=True),
    "vectors.mat": matlab(dict(zip(INDEPENDENT, SHORT, strict=True))),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_an_array_is_read_once_its_rate_unit_and_leads_are_given(name, opened):
    np.testing.assert_array_equal(opened(ARRAYS[name], name, **SAID).recording.samples_uv, SHORT)
    with pytest.raises(EcgError, match=r"--rate.*--unit"):
        opened(ARRAYS[name], name)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(np.zeros((3, 8, 300))), "several ECGs"),
        (npy(np.array([{}])), "plain numbers"),
        (matlab({"one": SHORT, "other": SHORT}), "2 ECGs"),
        (long_table() + b"\n0.000,I,1", "several ECGs"),
        (b"ISHNE1.0".ljust(156, b"\0") + struct.pack("<13h", 3, 2, 3, 4, *[0] * 9) + bytes(400), "ISHNE.*X, Y, Z"),
        (bytes(10) + b"L\0\0\0" + bytes(10) + b"L\0\0\0\6\0\0\0" + bytes(99), "own variant of SCP-ECG"),
        (b"\x89PNG" + bytes(99), "picture"),
        (b"MATLAB 7.3" + bytes(200), "MATLAB 7.3"),
    ],
    ids=range(8),
)
def test_what_is_intact_but_not_read_is_named_and_not_called_damaged(content, cause, opened):
    with pytest.raises(EcgError, match=cause) as refusal:
        opened(content, "ecg.scp", **SAID)
    assert "damaged" not in str(refusal.value)


def test_a_header_is_matched_to_a_mat_file_that_was_saved_again_in_a_later_version(opened, tmp_path):
    (tmp_path / "r.mat").write_bytes(matlab({"val": SHORT.astype("i2")}))
    header = "\n".join(["r 8 250 300", *(f"r.mat 16+24 1000/mV 16 0 0 0 0 {lead}" for lead in INDEPENDENT)])
    np.testing.assert_array_equal(opened(header.encode(), "r.hea").recording.samples_uv, SHORT)


@pytest.mark.parametrize("by_lead", [True, False])
def test_a_long_table_needs_no_option(by_lead, opened):
    recording = opened(long_table(by_lead=by_lead), "long.csv").recording
    np.testing.assert_allclose(recording.samples_uv, SHORT, atol=1e-3)
    assert recording.sample_rate_hz == 250


def test_openbcis_lost_packets_become_gaps_even_past_a_whole_turn_of_its_counter(opened):
    recording = opened(openbci(UV, {*range(400, 440), *range(1000, 1300)}), "o.txt", leads=INDEPENDENT).recording
    assert [(gap.start_s, gap.end_s) for gap in recording.gaps] == [(1.6, 1.76), (4.0, 5.2)]
    np.testing.assert_array_equal(recording.samples_uv[:, 1300:], UV[:, 1300:])


def test_a_german_watch_export_needs_no_option(opened):
    values = (f"{value + 0.125:.3f}".replace(".", ",") for value in UV[0])
    text = "\n".join(["Name,Test", "Messrate,512 Hertz", "", "Ableitung,Ableitung I", "Einheit,µV", "", *values])
    recording = opened(text.encode(), "watch.csv").recording
    assert (recording.leads, recording.sample_rate_hz) == (("I",), 512)
    np.testing.assert_allclose(recording.samples_uv[0], UV[0] + 0.125)


def test_small_slips_in_an_edf_header_do_not_cost_the_signal(opened, tmp_path):
    fields = [("ECG I", "EDF Annotations"), ("", ""), ("mV", ""), ("-32,768", "-1"), ("32,767", "1")]
    fields += [("-32768",) * 2, ("32767",) * 2, ("", ""), ("300", "0"), ("", "")]
    general = ["0", "TEST-001 F 04-MAY-1960 Synthetic", "", "07.03.24", "08.30.05", "768", "", "1", "1,2", "2"]
    header = "".join(map(str.ljust, general, (8, 80, 80, 8, 8, 8, 44, 8, 8, 4)))
    for pair, size in zip(fields, (16, 80, 8, 8, 8, 8, 8, 80, 8, 32), strict=True):
        header += "".join(text.ljust(size) for text in pair)
    ecg = opened(header.encode() + SHORT[0].astype("<i2").tobytes())
    np.testing.assert_allclose(ecg.recording.lead("I"), SHORT[0], atol=0.01)
    assert (ecg.recording.sample_rate_hz, ecg.patient.birth_date) == (250, date(1960, 5, 4))


@pytest.mark.parametrize(
    "options",
    [
        {"layout": Layout.AMERICAN},
        {"layout": Layout.AMERICAN, "half_gain_chest": True, "cabrera_order": True},
        {"layout": Layout.SIX_BY_TWO, "gain_mm_per_mv": 5},
        {"layout": Layout.TWELVE_BY_ONE},
    ],
    ids=range(4),
)
def test_our_own_strips_come_back_from_paper_and_are_filed_under_nobody(options, opened):
    ecg = opened(printout(**options))
    for lead in STANDARD:
        assert np.nanmax(ecg.recording.lead(lead)) - np.nanmin(ecg.recording.lead(lead)) == pytest.approx(
            np.ptp(RECORDING.lead(lead)), rel=0.05, abs=40
        )
    found, truth = (analyse(one).analysis.measurements for one in (ecg, Ecg(RECORDING)))
    assert (found.heart_rate_bpm, found.qt_ms) == pytest.approx((truth.heart_rate_bpm, truth.qt_ms), abs=8)
    assert (ecg.patient, ecg.recording.acquired_at) == (Patient(), datetime(2024, 3, 7, 8, 30))
    assert "printout" in ecg.warnings[0] and "TEST-001" in ecg.warnings[1]


def test_a_scan_and_a_page_of_average_beats_are_refused_as_such(opened):
    from PIL import Image

    canvas = Canvas(scan := io.BytesIO())
    canvas.drawImage(ImageReader(Image.new("L", (9, 9))), 0, 0)
    canvas.save()
    for content, cause in ((scan.getvalue(), "is a scan"), (printout(), "layout is not one that is read")):
        with pytest.raises(EcgError, match=cause):
            opened(content)


@pytest.mark.parametrize("name", ["mfer", "schiller", "long", "openbci", "pdf", *ARRAYS])
def test_a_mutated_file_gives_a_sound_ecg_or_a_refusal(name, opened):
    makers = {"mfer": mfer, "schiller": schiller, "long": long_table, "openbci": openbci}
    whole = printout(layout=Layout.AMERICAN) if name == "pdf" else ARRAYS.get(name) or makers[name]()
    refused = 0
    for seed in range(ROUNDS // 5 if name == "pdf" else ROUNDS):
        try:
            recording = opened(mutated(whole, random.Random(seed)), name, **SAID).recording
        except EcgError as error:
            assert_one_sentence(str(error))
            refused += 1
        else:
            assert 50 <= recording.sample_rate_hz <= 32_000 and not np.isinf(recording.samples_uv).any(), seed
    assert refused


@pytest.mark.parametrize("command", [["import"], ["analyse", "--json"], ["export", "-o", "table.csv"]])
def test_what_a_folder_search_passes_over_is_named_on_standard_error(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    write(Ecg(RECORDING), "in/ecg.hea")
    for name, content in {"letter.doc": b"\xd0\xcf\x11\xe0", "array.npy": ARRAYS["a.npy"], "x.bin": b"\0\1"}.items():
        (tmp_path / "in" / name).write_bytes(content)
    result = CliRunner().invoke(cli, [*command, "in"])
    assert (result.exit_code, "Skipped" in result.stdout) == (0, False)
    assert [line.split(": ")[1][3:] for line in result.stderr.splitlines() if line.startswith("Skipped")] == [
        "array.npy",
        "letter.doc",
        "x.bin",
    ]


def test_convert_says_when_it_replaces_a_file(tmp_path):
    write(Ecg(RECORDING), source := tmp_path / "ecg.edf")
    first, second = (CliRunner().invoke(cli, ["convert", str(source), str(tmp_path / "o.csv")]) for _ in range(2))
    assert ("replaced" in first.stderr, "replaced" in second.stderr) == (False, True)
