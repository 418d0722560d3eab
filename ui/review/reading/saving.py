"""Keeping a reviewer's version. It runs off the GUI thread."""

from dataclasses import dataclass, replace

from ecgcart.archive.errors import StaleVersionError
from ecgcart.archive.values import Action, Stored
from ecgcart.filing import Filing
from ecgcart.report import Report

from .opening import Opened


@dataclass(frozen=True)
class Overtaken:
    """Nothing was saved, because the ECG changed after it was opened.

    With `only_compared`, no person was at work: the program brought the serial comparison up to date.
    """

    message: str
    latest: Stored
    only_compared: bool


def save(filing: Filing, opened: Opened, report: Report, *, by: str, confirm: bool) -> Stored | Overtaken:
    """An ECG from a file is first stored as the program read it, so that the original is kept."""
    stored = opened.stored or filing.file(opened.report, by=by)
    based_on = stored.version if opened.stored else filing.archive.versions(stored.id)[0].number
    if report is opened.report and not confirm:
        return stored
    try:
        return filing.save_review(stored.id, report, based_on=based_on, by=by, confirm=confirm)
    except StaleVersionError as error:
        since = [version for version in filing.archive.versions(stored.id) if version.number > based_on]
        only_compared = bool(since) and all(version.action is Action.COMPARED for version in since)
        return Overtaken(str(error), filing.archive.load(stored.id), only_compared)


def as_stored(opened: Opened, stored: Stored) -> Opened:
    return replace(opened, report=stored.report, stored=stored)
