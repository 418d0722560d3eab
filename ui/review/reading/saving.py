"""Keeping a reviewer's version. It runs off the GUI thread."""

from dataclasses import replace

from ecgcart.archive.errors import StaleComparisonError, StaleVersionError
from ecgcart.archive.store import open_archive
from ecgcart.archive.values import Stored
from ecgcart.central.exchange import Exchange
from ecgcart.central.signing import Signer
from ecgcart.report import Report
from ecgcart.workflow.filing import Filing

from .news import Change, change_since
from .opening import Opened


def save(filing: Filing, opened: Opened, report: Report, signer: Signer, *, confirm: bool) -> Stored | Change:
    """The saved version; or, with nothing saved, the change that came first.

    An ECG from a file is first stored as the program read it, so that the original is kept.
    """
    archive, by = filing.archive, signer.name
    seen = opened.stored or filing.file(opened.report, by=by)
    if report is opened.report and not confirm:
        return seen
    if opened.stored is None:  # someone else may have imported the file, and worked on it
        seen = replace(seen, version=archive.versions(seen.id)[0].number)
    try:
        if confirm and filing.is_linked and signer.central:
            with open_archive(filing.settings.central.url) as central:
                return Exchange(archive, central).confirm(signer.central, seen.id, report, based_on=seen.version)
        return filing.save_review(
            seen.id, report, based_on=seen.version, by=by, confirm=confirm, account=signer.account
        )
    except StaleVersionError as error:
        return change_since(archive, seen) or Change(seen.id, str(error), isinstance(error, StaleComparisonError))
