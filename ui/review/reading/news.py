"""What has happened in the archive while an ECG is on screen. It runs off the GUI thread."""

from dataclasses import dataclass, replace

from ecgcart.archive.store import Archive
from ecgcart.archive.values import UNCONFIRMED_QUEUE, Action, Status, Stored

from ..words import SET_ASIDE, happened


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


def news_of(archive: Archive, stored: Stored | None) -> News:
    critical = archive.count(replace(UNCONFIRMED_QUEUE, critical=True))
    if stored is None:
        return News(None, critical)
    entry = archive.entry(stored.id)
    among_them = bool(entry.critical) and entry.status is Status.UNCONFIRMED
    return News(change_since(archive, stored), max(0, critical - among_them))


def change_since(archive: Archive, seen: Stored) -> Change | None:
    entry = archive.entry(seen.id)
    if entry.version == seen.version:
        if entry.status is seen.status:
            return None
        what = entry.status if entry.status in SET_ASIDE else "brought back"
        return Change(seen.id, f"This ECG has been {what} since you opened it.")
    since = [each for each in archive.versions(seen.id) if each.number > seen.version or each.current]
    by_people = [each for each in since if each.action is not Action.COMPARED]
    if not by_people:
        return Change(seen.id, "The serial comparison has changed since you opened this ECG.", only_compared=True)
    # A move matters more than whatever was done after it.
    gravest = next((each for each in by_people if each.action is Action.MOVED), by_people[-1])
    what = "moved to another patient" if gravest.action is Action.MOVED else gravest.action
    when = happened(gravest.at)[:-3]
    return Change(seen.id, f"This ECG was {what} by {gravest.author} at {when}, after you opened it.")
