"""Bringing the PACS up to date with one ECG: its present version goes in, and what no longer belongs is rejected."""

from collections.abc import Callable, Sequence

from pydicom import Dataset

from ..archive.store import Archive
from ..archive.values import Status
from ..errors import EcgError
from ..formats.dicom.rejection import STUDY_KEYWORDS, rejection_note
from ..formats.dicom.writing import FIRST, Edition, Instance, pdf_dataset, waveform_dataset
from ..formats.writing import outgoing_of
from ..language import listed, tr
from ..report import Report
from ..settings.hospital import HospitalSettings, PacsContent
from .deliveries import Delivery, deliveries_of, note_sent, note_withdrawn
from .link import Line, NotAcceptedError, ServerError, associated, describe

Render = Callable[[Report], bytes]

# Success; the warnings under which the PACS still keeps it; and "duplicate instance", which means that it has it.
_STORED = (0x0000, 0xB000, 0xB006, 0xB007, 0x0111)
_OUT_OF_RESOURCES = range(0xA700, 0xA800)


def update(archive: Archive, ecg_id: str, hospital: HospitalSettings, render: Render, line: Line | None) -> None:
    """Raise EcgError unless the PACS says that it has all that was sent. It blocks."""
    entry = archive.entry(ecg_id)
    for stale in (each for each in deliveries_of(archive, ecg_id).standing if each.is_stale(entry)):
        moved = entry.status not in (Status.DELETED, Status.REJECTED)
        note = rejection_note(stale.study, [Instance(*each) for each in stale.instances], wrong_patient=moved)
        try:
            _send([note], hospital, line)
        except NotAcceptedError:  # that must not keep the right copy from it
            note_withdrawn(archive, ecg_id, stale, taken=False)
        else:
            note_withdrawn(archive, ecg_id, stale, taken=True)
    if entry.status in (Status.DELETED, Status.REJECTED):
        return
    known, report = deliveries_of(archive, ecg_id), archive.load(ecg_id).report

    def datasets_after(earlier: Sequence[Delivery]) -> list[Dataset]:
        last = tuple(Instance(*each) for delivery in earlier[-1:] for each in delivery.instances)
        return _datasets(report, hospital, render, Edition(len(earlier) + 1, last, len(known.withdrawn)))

    datasets = datasets_after(known.standing)
    study = {keyword: str(datasets[0].get(keyword) or "") for keyword in STUDY_KEYWORDS}
    instances = tuple(
        (str(each.SOPClassUID), str(each.SOPInstanceUID), str(each.SeriesInstanceUID)) for each in datasets
    )
    delivery = Delivery(report.ecg.patient.id, study, instances)
    if delivery in known.standing:  # it was asked for again, and does not supersede itself
        _send(datasets_after(known.standing[: known.standing.index(delivery)]), hospital, line)
    else:
        _send(datasets, hospital, line)
        note_sent(archive, ecg_id, delivery)


def store(report: Report, hospital: HospitalSettings, render: Render, line: Line | None = None) -> None:
    """Send a report that is in no archive."""
    _send(_datasets(report, hospital, render, FIRST), hospital, line)


def _datasets(report: Report, hospital: HospitalSettings, render: Render, edition: Edition) -> list[Dataset]:
    outgoing = outgoing_of(report)
    datasets = [] if hospital.content is PacsContent.PDF else [waveform_dataset(outgoing, edition)]
    if hospital.content is not PacsContent.WAVEFORM:
        datasets.append(pdf_dataset(outgoing, render(report), edition))
    return datasets


def _send(datasets: Sequence[Dataset], hospital: HospitalSettings, line: Line | None) -> None:
    name = describe(hospital.pacs)
    classes = [dataset.SOPClassUID for dataset in datasets]
    with associated(
        hospital.pacs, hospital, classes, listed((kind.name for kind in classes), either=True), line
    ) as association:
        accepted = {context.abstract_syntax for context in association.accepted_contexts}
        for dataset in sorted(datasets, key=lambda dataset: dataset.SOPClassUID not in accepted):
            if dataset.SOPClassUID not in accepted:
                raise EcgError(
                    tr(
                        "{name} does not accept {kind}; change what is sent in the set-up.",
                        name=name,
                        kind=dataset.SOPClassUID.name,
                    )
                )
            code = association.send_c_store(dataset).get("Status") if association.is_established else None
            if code is None:
                raise ServerError(tr("{name} broke off before it confirmed the ECG; it will be sent again.", name=name))
            if code in _OUT_OF_RESOURCES:
                raise EcgError(
                    tr(
                        "{name} is out of space or busy (status {code:04X}); ask its administrator.",
                        name=name,
                        code=code,
                    )
                )
            if code not in _STORED:
                raise EcgError(
                    tr("{name} refused the ECG (status {code:04X}); ask its administrator.", name=name, code=code)
                )
