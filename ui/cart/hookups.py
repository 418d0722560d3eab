"""Who is connected. docs/technician.md has the same states and moves as a table.

Every sample belongs to one hook-up: an unbroken connection to one body. A hook-up gets a name only by a person's act,
and an ECG takes the name of its hook-up, never that of whoever is entered on the screen.
"""

from dataclasses import dataclass
from enum import Enum, auto

from ecgcart.archive.identity import disagreements, patient_key
from ecgcart.patient import Patient

from .attempt import Person


class Standing(Enum):
    """How the person entered stands to the electrodes."""

    AWAITED = auto()  # nobody is connected, and the next hook-up is theirs
    CONNECTED = auto()  # the hook-up is theirs
    LEFT = auto()  # their hook-up has ended, and nobody is connected
    RETURNED = auto()  # somebody has been connected since, who may be another
    STAYED = auto()  # they were entered, but the electrodes have not been off the patient before


@dataclass(eq=False)
class HookUp:
    """Until somebody says whose it is, its `person` has no name."""

    person: Person
    follows: Person | None = None  # whose hook-up ran into this one with no break


class HookUps:
    """The moves are its methods. The signal since a new `current` began is that hook-up's."""

    def __init__(self) -> None:
        self.entered = Person()
        self.standing = Standing.AWAITED
        self.current = HookUp(Person())
        self._gone: list[Patient] = []  # who has left since the ID in the form was given

    @property
    def in_doubt(self) -> bool:
        """Whether somebody must say who is connected before live signal is recorded."""
        return self.standing in (Standing.RETURNED, Standing.STAYED)

    @property
    def has_ended(self) -> bool:
        return self.standing in (Standing.AWAITED, Standing.LEFT)

    def leads_on(self) -> None:
        if self.standing is Standing.AWAITED:
            self._begin(Standing.CONNECTED)
        elif self.standing is Standing.LEFT:
            self._begin(Standing.RETURNED)

    def leads_off(self) -> None:
        """For long enough to change places."""
        if self.standing is Standing.STAYED:
            self.standing = Standing.AWAITED
        elif not self.has_ended:
            self.lose_track()

    def lose_track(self) -> None:
        """Anyone may have come and gone: the cart could not watch, or has waited too long for the person entered."""
        body = self.current.person
        if not self.has_ended and (body.patient.id or (body.is_blank and not self.current.follows)):
            self._gone.append(body.patient)
        if self.entered.is_blank:  # an event may be held of the body that left, and must not share the next one's name
            self.entered, self.standing = Person(visit=self.entered.visit), Standing.AWAITED
        else:
            self.standing = Standing.LEFT

    def begin_entry(self) -> None:
        """A scanned or typed ID speaks of whoever is at the cart now, however long the form then takes."""
        self._gone.clear()

    def enter(self, person: Person, *, attached: bool, sees_changes: bool = True) -> None:
        """`attached`: there is signal now. `sees_changes`: a change of body would show in it."""
        body = self.current.person
        before = None if self.has_ended or not sees_changes else self.current.follows if body.is_blank else body
        may_have_left = any(gone == Patient() or is_same(gone, person.patient) for gone in self._gone)
        self.entered, self._gone = person, []
        if before and not (person.is_blank or is_same(before.patient, person.patient)):
            self._begin(Standing.STAYED, before)
        elif may_have_left and not person.is_blank:
            self._begin(Standing.RETURNED if attached else Standing.LEFT)
        else:
            self._begin(Standing.CONNECTED if attached or before else Standing.AWAITED, before)

    def confirm(self) -> None:
        """Somebody says that the person entered is the one connected."""
        if self.standing is Standing.RETURNED:
            self.current.person, self.standing = self.entered, Standing.CONNECTED
        elif self.standing is Standing.STAYED:  # the electrodes were moved unseen, so nobody knows when
            self._begin(Standing.CONNECTED)

    def rename(self, person: Person) -> None:
        """The body that was last taken for the person entered turns out to be this one's."""
        before, self.entered = self.entered, person
        if self.current.person is before:
            self.current = HookUp(person)

    def _begin(self, standing: Standing, follows: Person | None = None) -> None:
        self.standing = standing
        self.current = HookUp(self.entered if standing is Standing.CONNECTED else Person(), follows)


def is_same(one: Patient, other: Patient) -> bool:
    key = patient_key(one.id)
    return key is not None and key == patient_key(other.id) and not disagreements(one, other)
