"""What a scan does on each screen. It always means "this patient", and it never answers a question."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from ecgcart.errors import EcgError
from ecgcart.language import later, tr
from ecgcart.settings.bedside import BandField, ScannerSettings

from ..cart.scanning import read_wristband
from ..theme import Tone
from ..widgets.messages import Message
from .round import Round

if TYPE_CHECKING:
    from ..review.screen import ReviewScreen
    from ..setup.screen import SetupScreen

_ANSWER_FIRST = later("Finish what is on the screen, then scan again.")


def take_scan(
    text: str,
    settings: ScannerSettings,
    round: Round,
    showing: QWidget | None,
    review: "ReviewScreen | None",
    setup: "SetupScreen | None",
) -> None:
    """A scan that cannot be taken raises EcgError, and is dropped whole."""
    if popup := QApplication.activePopupWidget():
        popup.close()
    dialog = QApplication.activeModalWidget()
    if setup and showing is setup and not dialog and setup.scanner.isVisible():
        setup.scanner.try_scan(text)
        return
    fields = read_wristband(text, settings)
    if isinstance(dialog, Message):
        if dialog.tone is Tone.ALARM or showing in (review, setup):
            raise EcgError(tr(_ANSWER_FIRST))
        dialog.withdraw()
    elif dialog:
        _fill_dialog(dialog, fields)
        return
    if review and showing is review:
        if review.currentWidget() is not review.listing:
            raise EcgError(tr("Go back to the list, then scan again."))
        review.listing.search.show_patient(fields[BandField.ID])
        return
    if setup and showing is setup:
        if setup.is_changed:
            raise EcgError(tr(_ANSWER_FIRST))
        setup.closed.emit()
    round.take_scan(fields)


def _fill_dialog(dialog: QWidget, fields: dict[BandField, str]) -> None:
    """The archive's form for moving an ECG takes the patient; a box for a name or password takes a staff badge."""
    from ..patient.form import PatientForm

    if form := dialog.findChild(PatientForm):
        form.take_wristband(fields)
        form.lines["id"].textEdited.emit(fields[BandField.ID])
    elif isinstance(box := dialog.focusWidget(), QLineEdit):
        box.insert(fields[BandField.ID])
    else:
        raise EcgError(tr(_ANSWER_FIRST))
