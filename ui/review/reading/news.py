"""What has happened in the archive while an ECG is on screen. It runs off the GUI thread."""

from dataclasses import dataclass, replace

from ecgcart.archive.store import Archive
from ecgcart.archive.values import UNCONFIRMED_QUEUE, Action, Status, Stored
from ecgcart.language import later, tr

_NEW_STATUS = {
    Status.DELETED: later("This ECG has been deleted since you opened it."),
    Status.REJECTED: later("This ECG has been rejected since you opened it."),
    Status.UNCONFIRMED: later("This ECG has been put back in the queue since you opened it."),
    Status.CONFIRMED: later("This ECG has been brought back since you opened it."),
}
_DEEDS = {
    Action.MOVED: later("This ECG was moved to another patient by {author} at {time}, after you opened it."),
    Action.CONFIRMED: later("This ECG was confirmed by {author} at {time}, after you opened it."),
    Action.CORRECTED: later("This ECG was corrected by {author} at {time}, after you opened it."),
    Action.REVIEWED: later("This ECG was reviewed by {author} at {time}, after you opened it."),
}


@dataclass(frozen=True)
class Change:
    """With `only_compared`, no person was at work: the program brought the serial comparison up to date."""

    ecg_id: str
    words: str
    only_compared: bool = False


@dataclass(frozen=True)
class News:
    change: Change | None = None
    critical_waiting: int = 0  # besides the ECG on screen
    other_reader: str | None = None  # a colleague who has the same ECG open; empty if they gave no name


def news_of(archive: Archive, stored: Stored | None, station: str, name: str) -> News:
    """Asking for news also tells colleagues that the ECG is still open here."""
    archive.readers.hold(station, name, stored.id if stored else None)
    critical = archive.count(replace(UNCONFIRMED_QUEUE, critical=True))
    if stored is None:
        return News(None, critical)
    entry = archive.entry(stored.id)
    among_them = bool(entry.critical) and entry.status is Status.UNCONFIRMED
    return News(
        change_since(archive, stored), max(0, critical - among_them), archive.readers.others(station).get(stored.id)
    )


def change_since(archive: Archive, seen: Stored) -> Change | None:
    entry = archive.entry(seen.id)
    if entry.version == seen.version:
        if entry.status is not seen.status:
            return Change(seen.id, tr(_NEW_STATUS[entry.status]))
        if not entry.void or (seen.report.filed and seen.report.filed.void):
            return None
        return _compared_anew(seen)
    since = [each for each in archive.versions(seen.id) if each.number > seen.version or each.current]
    by_people = [each for each in since if each.action is not Action.COMPARED]
    if not by_people:
        return _compared_anew(seen)
    # A move matters more than whatever was done after it.
    gravest = next((each for each in by_people if each.action is Action.MOVED), by_people[-1])
    words = _DEEDS.get(gravest.action, _DEEDS[Action.REVIEWED])
    return Change(seen.id, tr(words, author=gravest.author, time=gravest.at.astimezone()))


def _compared_anew(seen: Stored) -> Change:
    return Change(seen.id, tr("The serial comparison has changed since you opened this ECG."), only_compared=True)
