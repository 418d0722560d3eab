"""Whatever was recorded prints sensibly."""

import numpy as np
import pytest

from ecgcart import analyse, read
from ecgcart.leads import CHILDREN_CHEST, INDEPENDENT, LIMB, STANDARD
from ecgcart.recording import LeadOff, Span
from ecgcart.settings.printing import Layout
from tests.reports.samples import collisions, printed, sample, with_leads, with_recording, words

EXTRA_PAGES = {"matrix_page": True, "vector_page": True, "rr_page": True, "comparison_page": True}
NAMES = {*STANDARD, "V4R", "V7", "X"}
SUBSETS = {
    "lead I": (("I",), ("I",), {"I"}),
    "one chest lead": (("V5",), ("V5",), {"V5"}),
    "limbs": (("I", "II"), ("I", "II"), set(LIMB)),
    "limbs and one": (("I", "II", "V2"), ("I", "II", "V2"), {*LIMB, "V2"}),
    "child": (("I", "II", "V3", "V1", "V2", "V4", "V5", "V6"), ("I", "II", *CHILDREN_CHEST), {*LIMB, *CHILDREN_CHEST}),
    "fourteen": ((*INDEPENDENT, "V6", "I"), (*INDEPENDENT, "V7", "X"), {*STANDARD, "V7", "X"}),
}


def labels(pages):
    return [text.text for page in pages for text in page.texts if text.text in NAMES]


@pytest.mark.parametrize("subset", SUBSETS)
def test_any_set_of_leads_prints_each_of_them(subset):
    leads, names, expected = SUBSETS[subset]
    report = with_leads(sample(rate_hz=125), leads, names)
    for layout in (Layout.AMERICAN, Layout.SIX_BY_TWO, Layout.TWELVE_BY_ONE, Layout.STANDARD):
        pages = printed(report, layout=layout)
        assert expected - {"V7", "X"} <= set(labels(pages)) <= expected
        assert layout is Layout.STANDARD or set(labels(pages)) == expected
        assert collisions(pages) == []
    assert len(words(report, [sample()], **EXTRA_PAGES)) >= 6


def test_a_childs_chest_leads_start_with_v4r():
    leads, names, _ = SUBSETS["child"]
    assert tuple(labels(printed(with_leads(sample(), leads, names)))[6:12]) == CHILDREN_CHEST


def test_one_absent_chest_lead_keeps_its_place():
    report = with_leads(sample(), tuple(name for name in INDEPENDENT if name != "V3"))
    assert "V3 not recorded" in words(report, layout=Layout.AMERICAN)[0]


def test_with_no_beats_strips_stand_in_for_the_average_beats():
    report = sample("asystole")
    assert report.analysis.average is None
    pages = printed(report, [report], **EXTRA_PAGES)
    assert len(pages[0].traces) == 13
    assert "Heart rate – /min" in pages[0].text
    for page, said in zip(
        pages[1:], ("no matrix", "There is none", "nothing to plot", "side by side", "nothing to overlay"), strict=True
    ):
        assert said in page.text
    assert collisions(pages) == []


@pytest.mark.parametrize("layout", [Layout.AMERICAN, Layout.SIX_BY_TWO])
def test_a_short_recording_shows_the_same_beats_in_every_column(layout):
    page = printed(sample(duration_s=2.4), layout=layout)[0]
    assert [np.ptp(trace.x) for trace in page.traces] == pytest.approx([60] * 13, abs=0.2)
    assert "Simultaneous columns of 2.4 s" in page.text


def test_a_long_recording_says_how_much_of_it_is_shown():
    assert "First 10 s of 1 min 35 s" in words(sample(duration_s=95, rate_hz=125))[0]


@pytest.mark.parametrize("count", [1, 2, 30])
@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_few_samples_still_make_a_report(count, value):
    report = with_recording(sample("asystole"), samples_uv=np.full((8, count), value))
    for layout in Layout:
        assert "Page 1 of" in words(report, layout=layout, speed_mm_per_s=50)[0]


def test_a_gap_is_left_open_and_keeps_its_length():
    samples_uv = sample().ecg.recording.samples_uv.copy()
    samples_uv[:, 1000:1250] = np.nan
    report = analyse(with_recording(sample(), samples_uv=samples_uv, gaps=(Span(4, 5),)).ecg)
    page = printed(report, layout=Layout.RHYTHM)[0]
    before, after = page.traces
    assert (before.x[-1] - before.x[0], after.x[0] - before.x[0]) == pytest.approx((100, 125), abs=0.11)
    assert "no signal" in page.text


def test_an_off_lead_is_not_drawn_nor_are_the_leads_made_from_it():
    report = analyse(with_recording(sample(), lead_off=(LeadOff("II", 0, 10),)).ecg)
    pages = printed(report, layout=Layout.AMERICAN)
    assert pages[0].text.count("lead off") >= 5
    assert len(pages[0].traces) == 8
    assert labels(pages)[-1] == "V1", "a lead that can be read serves as the rhythm strip"
    assert words(report)[0].count("no average beat") == 5
    assert collisions(pages) == []


def test_an_electrode_offset_does_not_move_an_unfiltered_trace_off_the_page():
    report = with_recording(sample(), samples_uv=sample().ecg.recording.samples_uv + 300_000)
    pages = printed(report, layout=Layout.AMERICAN, baseline_filter=False)
    assert len(pages) == 1
    assert collisions(pages) == []


@pytest.mark.parametrize(("name", "record"), [("ludb", "data/34"), ("children", "P00073_E02")], ids=["paced", "child"])
def test_real_tall_ecgs_overlap_nothing(real_set, name, record):
    report = analyse(read(real_set(name) / record))
    assert collisions(printed(report, layout=Layout.AMERICAN, vector_page=True, rr_page=True)) == []
