"""Storing one report in the PACS."""

from collections.abc import Callable

from ..errors import EcgError
from ..formats.dicom.writing import pdf_dataset, waveform_dataset
from ..formats.writing import outgoing_of
from ..language import listed, tr
from ..report import Report
from ..settings.hospital import HospitalSettings, PacsContent
from .link import Line, ServerError, associated, describe

# Success; the warnings under which the PACS still keeps it; and "duplicate instance", which means that it has it.
_STORED = (0x0000, 0xB000, 0xB006, 0xB007, 0x0111)
_OUT_OF_RESOURCES = range(0xA700, 0xA800)


def store(
    report: Report, hospital: HospitalSettings, render: Callable[[Report], bytes], line: Line | None = None
) -> None:
    """Raise EcgError unless the PACS says that it has all that was sent. It blocks."""
    outgoing = outgoing_of(report)
    datasets = [] if hospital.content is PacsContent.PDF else [waveform_dataset(outgoing)]
    if hospital.content is not PacsContent.WAVEFORM:
        datasets.append(pdf_dataset(outgoing, render(report)))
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
