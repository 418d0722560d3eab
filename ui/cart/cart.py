"""What the cart is doing, and for whom. No Qt, and nothing here waits.

Every ECG leaves through `due_ecgs`, under the patient who was entered when its signal was acquired: a change of
patient empties the look-back and cancels whatever was asked for.
"""

from dataclasses import dataclass, field, replace

from ecgcart.analysis.cleaning.display_filters import DisplayFilters
from ecgcart.analysis.values import RATE_HZ
from ecgcart.archive.identity import patient_key
from ecgcart.drivers.acquisition import Acquisition, State
from ecgcart.drivers.buffer import SPIKE_DELAY
from ecgcart.ecg import Ecg, Visit
from ecgcart.errors import EcgError
from ecgcart.patient import Patient
from ecgcart.recording import Recording
from ecgcart.settings.bedside import RecordKey
from ecgcart.settings.store import Settings

from .attempt import Attempt, Kind
from .look_back import ECG_S, ECG_SAMPLES, LookBack, cleanest_start
from .monitor import Monitor
from .rhythm_journal import Journal
from .splicing import excerpt, joined, lead_one

CLEANEST_WITHIN_S = 60  # older signal may come from before an electrode was moved
SCREENING_CHANGE_S = 3  # people step up one after another
FINISHED_CHANGE_S = 10  # once an ECG is taken, a change of person is what to expect
UNCLAIMED_S = 600  # how long a patient who was entered but never connected is taken on trust
SHORTEST_RHYTHM_S = 2
LEADS_CAME_OFF = "The recording ended because the leads were off."


@dataclass
class RhythmRecording:
    start: int
    end: int
    journal: Journal = field(default_factory=Journal)
    pieces: list[Recording] = field(default_factory=list)

    @property
    def duration_s(self) -> float:
        return (self.end - self.start) / RATE_HZ


class Cart:
    def __init__(self, acquisition: Acquisition, settings: Settings) -> None:
        self.acquisition, self.settings = acquisition, settings
        self.patient, self.visit = Patient(), Visit(location=settings.bedside.location or None)
        self.attempts: list[Attempt] = []  # this patient's
        self.screening = False
        self.in_doubt = False  # nothing is recorded until someone says who is connected
        self.previous: Patient | None = None  # the patient before, until the electrodes have been off them
        self.wanted = False  # the record key was pressed, and ten seconds have not yet come
        self.frozen: LookBack | None = None
        self.rhythm: RhythmRecording | None = None
        self._filters = DisplayFilters()
        self._due: list[Attempt] = []
        self._sees_leads_off = False  # not every front end can
        self._follow_from(acquisition.buffer.start)

    def poll(self) -> None:
        """Take in the signal that has arrived."""
        buffer = self.acquisition.buffer
        block = buffer.read(self.monitor.end)
        if block.end <= block.start:
            return
        if block.start != self.monitor.end:
            unwatched = self.monitor.end > self.monitor.start
            self.stop_rhythm("The recording ended because the program was held up.")
            self._follow_from(block.start)
            if unwatched:  # for longer than the look-back lasts, so anyone may be connected
                self._lose_track()
                return
        self._sees_leads_off = self._sees_leads_off or bool(block.leads_off.all(axis=0).any())
        for absent, was_connected in self.monitor.follow(block):
            if absent >= self._change_of_person_s * RATE_HZ:
                unexpected = was_connected and self.previous is None
                self._lose_track(ask=unexpected or absent >= UNCLAIMED_S * RATE_HZ)
                return
        self.monitor.beats.forget_before(buffer.start)
        self._continue_rhythm()
        self._serve_record_key()

    def due_ecgs(self) -> list[Attempt]:
        """The ECGs taken since the last call, to be stored."""
        due, self._due = self._due, []
        return due

    def admit(self, patient: Patient, visit: Visit) -> None:
        """Begin with another person."""
        self.stop_rhythm()
        if self.in_doubt or self.monitor.presence.nobody:
            self.previous = None
        elif self.attempts and self._sees_leads_off:
            self.previous = self.patient
        if self.previous and (key := patient_key(patient.id)) and key == patient_key(self.previous.id):
            self.previous = None
        self._forget_signal()
        self.patient, self.visit, self.attempts, self.in_doubt = patient, visit, [], False

    def discharge(self) -> None:
        """Begin with a person who has not been identified."""
        self.admit(Patient(), self.next_visit())

    def next_visit(self) -> Visit:
        """What belongs to the cart and its technician, and so outlasts a patient."""
        return Visit(technician=self.visit.technician, location=self.settings.bedside.location or None)

    def correct(self, patient: Patient, visit: Visit) -> list[Attempt]:
        """Change the data of the same person, and of their ECGs, which are returned to be filed again.

        Under another ID or name, the look-back starts afresh.
        """
        if (patient, visit) == (self.patient, self.visit):
            return []
        if (patient.id, patient.name) != (self.patient.id, self.patient.name):
            self._forget_signal()
        self.patient, self.visit = patient, visit
        for attempt in self.attempts:
            attempt.ecg = replace(attempt.ecg, patient=patient, visit=self._visit_here())
        return list(self.attempts)

    def confirm_same_person(self) -> None:
        """Whoever is connected is the patient entered."""
        if self.previous:
            self._forget_signal()
        self.in_doubt, self.previous = False, None

    def await_hook_up(self) -> None:
        """The patient entered is not connected yet."""
        self.in_doubt = False

    def request_ecg(self) -> None:
        """The record key: the chosen ten seconds when frozen; else the last ten, as soon as there are ten."""
        self.poll()
        self._require_certainty()
        if self.frozen is None:
            self._require_device()
            self.wanted = True
            self._serve_record_key()
            return
        first, last = self.frozen.chosen
        if last - first < ECG_SAMPLES:
            raise EcgError(f"The look-back holds less than {ECG_S} s; go back to the live traces and record there.")
        self._take(self.frozen.cut(first, last))
        self.frozen = None

    def cancel_request(self) -> None:
        self.wanted = False

    def repeat(self) -> None:
        """The next ECG is to be of new signal."""
        self._fresh_from = self.acquisition.buffer.end

    @property
    def collected_s(self) -> float:
        """How much signal the record key has to choose from."""
        return 0 if self.monitor.presence.nobody else max(0, self.monitor.end - self._usable_from) / RATE_HZ

    @property
    def unspoilt_s(self) -> float:
        """For how long no lead has been off, lost or noisy."""
        return (self.monitor.end - self.monitor.spoilt_until) / RATE_HZ

    @property
    def may_be_previous(self) -> bool:
        """Whether the last patient's signal could be stored under this one's name."""
        return self.previous is not None and self.patient != Patient()

    @property
    def lost_s(self) -> float:
        """How much of this patient's signal has been lost on its way here."""
        return self.acquisition.status.lost_s - self._lost_before_s

    @property
    def kept(self) -> list[Attempt]:
        """This patient's ECGs, but for those that were repeated."""
        return [attempt for attempt in self.attempts if not attempt.rejected]

    def latest(self, samples: int) -> tuple[int, Ecg]:
        """Up to this many of the newest samples for the running analysis, and the number of the first."""
        block = self.acquisition.buffer.read(max(self.monitor.presence.since, self.monitor.end - samples))
        return block.start, self._ecg_of(self.acquisition.recording_of(block))

    def freeze(self) -> None:
        self.poll()
        block = self.acquisition.buffer.read(self.monitor.start, self.monitor.end)
        if block.end - block.start < RATE_HZ:
            raise EcgError("There is no signal to freeze yet; wait for the traces.")
        marks = self.monitor.beats.between(block.start, block.end)
        self.wanted = False
        recording = self.acquisition.recording_of(block)
        if self.screening:  # the other leads are off, and of no account
            recording = replace(recording, lead_off=lead_one(recording).lead_off)
        self.frozen = LookBack(recording, block.start, marks, block.end)

    def unfreeze(self) -> None:
        self.frozen = None

    def start_rhythm(self) -> None:
        self.poll()
        self._require_certainty()
        self._require_device()
        if self.monitor.presence.nobody or not self.monitor.presence.seen:
            raise EcgError("There is no signal to record; attach the electrodes first.")
        self.wanted = False
        self.rhythm = RhythmRecording(self.monitor.end, self.monitor.end)

    def stop_rhythm(self, *warnings: str) -> None:
        """End the recording. It is due for storing, unless the key was only pressed twice."""
        if rhythm := self.rhythm:
            if not warnings:
                self._extend_rhythm(rhythm, self.monitor.end)
            self.rhythm = None
            if rhythm.duration_s < SHORTEST_RHYTHM_S:
                rhythm.journal.discard()
            else:
                ecg = replace(self._ecg_of(joined(rhythm.pieces)), warnings=warnings)
                self._hand_over(Attempt(ecg, Kind.RHYTHM, rhythm.journal))

    def use_screening(self, screening: bool) -> None:
        """Screening begins and ends with nobody entered."""
        self.stop_rhythm()
        self.screening = screening
        self.discharge()

    def use_filters(self, filters: DisplayFilters) -> None:
        self._filters = filters
        self.monitor.use_filters(filters, self.acquisition.buffer.read(self.monitor.end - RATE_HZ, self.monitor.end))

    def use_acquisition(self, acquisition: Acquisition) -> None:
        """After a change of device or port, which may also be a change of person."""
        self._lose_track()
        self.acquisition, self._sees_leads_off = acquisition, False
        self._follow_from(acquisition.buffer.start)

    @property
    def _change_of_person_s(self) -> int:
        if self.screening:
            return SCREENING_CHANGE_S
        usual_s = self.settings.bedside.same_person_after_s
        return min(usual_s, FINISHED_CHANGE_S) if (self.kept or self.previous) and not self.rhythm else usual_s

    @property
    def _usable_from(self) -> int:
        return max(self.monitor.presence.since, self._fresh_from)

    def _follow_from(self, start: int) -> None:
        self.monitor = Monitor(start, self._filters, screening=self.screening)
        self._fresh_from = start
        self._lost_before_s = self.acquisition.status.lost_s

    def _forget_signal(self) -> None:
        self.stop_rhythm()
        self.wanted, self.frozen = False, None
        self.acquisition.buffer.clear()
        self._follow_from(self.acquisition.buffer.start)

    def _lose_track(self, *, ask: bool = True) -> None:
        """Whatever the answer, the signal from before may be another person's."""
        doubtful = ask and (self.patient != Patient() or bool(self.attempts))
        still_wanted = self.wanted and not doubtful
        self.stop_rhythm(LEADS_CAME_OFF)
        self._forget_signal()
        self.in_doubt |= doubtful
        self.wanted, self.previous = still_wanted, None

    def _require_certainty(self) -> None:
        if self.may_be_previous and not self.monitor.presence.nobody:
            self.in_doubt = True
            raise EcgError("The electrodes have not been off since the last patient; say first who is connected.")
        if self.in_doubt:
            raise EcgError("The leads have been off; say first whether this is still the same person.")

    def _require_device(self) -> None:
        status = self.acquisition.status
        if status.state is State.FAULT:
            raise EcgError(status.problem or "The front end sends no signal; check its cable.")

    def _serve_record_key(self) -> None:
        if not self.wanted or self.collected_s < ECG_S:
            return
        self.wanted = False
        if self.may_be_previous:  # the key was pressed while their leads were off for a moment
            self.in_doubt = True
            return
        cleanest = self.settings.bedside.record_key is RecordKey.CLEANEST
        end = self.monitor.end
        start = max(self._usable_from, end - (CLEANEST_WITHIN_S if cleanest else ECG_S) * RATE_HZ)
        recording = self.acquisition.cut(start, end)
        if cleanest:
            first = cleanest_start(lead_one(recording) if self.screening else recording)
            recording = excerpt(recording, first, first + ECG_SAMPLES)
        self._take(recording)

    def _continue_rhythm(self) -> None:
        if rhythm := self.rhythm:
            if self.monitor.presence.absent >= self._change_of_person_s * RATE_HZ:
                self.stop_rhythm(LEADS_CAME_OFF)
            elif self.monitor.end >= self._last_sample_of(rhythm):
                self.stop_rhythm()
            elif self.monitor.end - rhythm.end >= RATE_HZ:
                self._extend_rhythm(rhythm, self.monitor.end - SPIKE_DELAY)  # later spikes are not yet known

    def _last_sample_of(self, rhythm: RhythmRecording) -> int:
        return rhythm.start + self.settings.bedside.rhythm_minutes * 60 * RATE_HZ

    def _extend_rhythm(self, rhythm: RhythmRecording, end: int) -> None:
        block = self.acquisition.buffer.read(rhythm.end, min(end, self._last_sample_of(rhythm)))
        if block.start == rhythm.end < block.end:
            rhythm.pieces.append(self.acquisition.recording_of(block))
            rhythm.end = block.end
            rhythm.journal.append(self._ecg_of(rhythm.pieces[-1]))

    def _ecg_of(self, recording: Recording) -> Ecg:
        return Ecg(lead_one(recording) if self.screening else recording, self.patient, self._visit_here())

    def _visit_here(self) -> Visit:
        return replace(self.visit, institution=self.settings.institution or self.visit.institution)

    def _take(self, recording: Recording) -> None:
        self._hand_over(Attempt(self._ecg_of(recording), Kind.SCREENING if self.screening else Kind.RESTING))

    def _hand_over(self, attempt: Attempt) -> None:
        self.attempts.append(attempt)
        self._due.append(attempt)
