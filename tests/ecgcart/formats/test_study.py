import csv
from dataclasses import replace

import pytest

from ecgcart import Patient
from ecgcart.formats.study import write_study_table
from tests.ecgcart.formats.making import ECG, report_of


def row_of(report, path):
    assert write_study_table([("a.scp", report)], path) == 1
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, row = csv.reader(file)
    return dict(zip(header, row, strict=True))


def test_a_row_holds_the_figures_the_statements_and_the_codes(tmp_path):
    report = report_of()
    report = replace(report, interpretation=replace(report.interpretation, minnesota=("2-1",)))
    row = row_of(report, tmp_path / "study.csv")
    assert (row["family_name"], row["qrs_axis_deg"], row["st_axis_deg"]) == ("Synthétique", "-41", "")
    assert (row["statements"], row["minnesota"]) == ("Sinus rhythm | Left axis deviation", "'2-1")


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", "007", "1E5", "1-1-1", "MAR1", "12/3", "true"])
def test_what_a_spreadsheet_would_run_or_convert_stays_text(text, tmp_path):
    row = row_of(report_of(replace(ECG, patient=Patient(text, f"\t{text}")), [text]), tmp_path / "study.csv")
    assert row["patient_id"] == row["family_name"] == row["statements"] == f"'{text}"


def test_a_semicolon_starts_no_formula_where_it_parts_the_columns(tmp_path):
    assert row_of(report_of(replace(ECG, patient=Patient("a;=1"))), tmp_path / "study.csv")["patient_id"] == "a; =1"
