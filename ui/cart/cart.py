"""What the cart is doing. No Qt, and nothing here waits.

Every ECG leaves through `due_ecgs`, under the name of the hook-up that its samples belong to. The look-back holds one
hook-up and no more: whenever another begins, it starts afresh.
"""

from dataclasses import replace
from functools import partial

from ecgcart.analysis.cleaning.display_filters import DisplayFilters
from ecgcart.analysis.values import RATE_HZ
from ecgcart.drivers.acquisition import Acquisition, State
from ecgcart.drivers.buffer import LOOK_BACK_S, SPIKE_DELAY
from ecgcart.ecg import Ecg, Visit
from ecgcart.errors import EcgError
from ecgcart.language import kept, tr
from ecgcart.patient import Patient
from ecgcart.placement import Placement
from ecgcart.recording import Recording
from ecgcart.report import Report
from ecgcart.settings.bedside import RecordKey
from ecgcart.settings.store import Settings

from .attempt import Attempt, Kind, Person
from .episodes import LiveEpisode
from .events import HeldEvent, HeldEvents
from .hookups import HookUp, HookUps, Standing, is_same
from .look_back import ECG_S, ECG_SAMPLES, LookBack, cleanest_start
from .monitor import Monitor, connected_uv
from .presence import Presence
from .rhythm import RhythmRecording
from .splicing import lead_one

CLEANEST_WITHIN_S = 60  # older signal may come from before an electrode was moved
SCREENING_CHANGE_S = 3  # people step up one after another
FINISHED_CHANGE_S = 10  # once an ECG is taken, a change of person is what to expect
UNCLAIMED_S = 600  # how long a patient who was entered but never connected is taken on trust
AROUND_ALERT_S = 30  # how much signal an alert holds on either side of the onset
LEADS_CAME_OFF = kept("The recording ended because the leads were off.")
HELD_UP = kept("The recording ended because the program was held up.")


class Cart:
    def __init__(self, acquisition: Acquisition, settings: Settings) -> None:
        self.settings = settings
        self.hook_ups, self.events = HookUps(), HeldEvents()
        self.person.visit = self.next_visit()
        self.screening, self.placement = False, Placement.STANDARD
        self.wanted: Kind | None = None  # what a key has asked for, until the signal or an answer allows it
        self.rhythm: RhythmRecording | None = None
        self._filters = DisplayFilters()
        self._due: list[Attempt] = []
        self._watch(acquisition)

    @property
    def person(self) -> Person:
        """Who is entered on the screen."""
        return self.hook_ups.entered

    @property
    def frozen(self) -> LookBack | None:
        return self.events.shown.look_back if self.events.shown else None

    @property
    def must_ask(self) -> bool:
        """Whether to ask now who is connected. A patient entered ahead of time is asked about only when it matters."""
        matters = self.wanted is not None or self.hook_ups.standing is Standing.RETURNED
        return self.hook_ups.in_doubt and matters and not (self.presence.nobody or self.frozen)

    @property
    def collected_s(self) -> float:
        """How much signal the record key has to choose from."""
        return 0 if self.presence.nobody else max(0, self.monitor.end - self._usable_from) / RATE_HZ

    @property
    def unbroken_since(self) -> int:
        """The sample from which this hook-up's signal has had no absence but brief ones."""
        return max(self.presence.since, self.monitor.start)

    @property
    def unspoilt_s(self) -> float:
        """For how long no lead has been off, lost or noisy."""
        return (self.monitor.end - self.monitor.spoilt_until) / RATE_HZ

    @property
    def lost_s(self) -> float:
        """How much of this hook-up's signal has been lost on its way here."""
        return self.acquisition.status.lost_s - self._lost_before_s

    @property
    def heart_rate_bpm(self) -> int | None:
        return None if self.presence.nobody else self.monitor.beats.heart_rate_bpm(self.monitor.end)

    @property
    def rhythm_now(self) -> str | None:
        """The statement of a critical rhythm that is going on."""
        return None if self.presence.nobody else self.monitor.episodes.now

    @property
    def problem(self) -> str | None:
        """Why there is no signal. A socket's address means nothing at the bedside; the set-up's test gives it."""
        status = self.acquisition.status
        if status.state is not State.FAULT:
            return None
        if status.problem and "://" not in status.problem:
            return status.problem
        return tr("The ECG module sends no signal; check its cable and power.")

    def poll(self) -> None:
        """Take in the signal that has arrived."""
        buffer = self.acquisition.buffer
        block = buffer.read(self.monitor.end)
        if block.end <= block.start:
            return
        if block.start != self.monitor.end:
            if block.end - self.monitor.end > LOOK_BACK_S * RATE_HZ:
                self._lose_track(HELD_UP)
            self._follow_from(block.start)
        limb_leads_uv = connected_uv(block)[[0, 0 if self.screening else 1]]
        for sample, absent in self.presence.follow(block.end, limb_leads_uv):
            self._note_absence(absent, sample)
            if self.hook_ups.has_ended:
                self.hook_ups.leads_on()
                self._follow_from(max(sample, buffer.start))
        self.monitor.follow(block if block.start == self.monitor.end else buffer.read(self.monitor.end, block.end))
        self._note_absence(self.presence.absent, block.end)
        self.monitor.beats.forget_before(buffer.start)
        self._continue_rhythm()
        self._serve_keys()

    def note_reading(self, start: int, report: Report) -> None:
        """Take the running analysis of the signal from sample `start` on, and hold each episode that it alerts to."""
        log, around = self.monitor.episodes, AROUND_ALERT_S * RATE_HZ
        self.monitor.beats.take_analysis(report, start)
        log.forget_before(self.acquisition.buffer.start)
        log.note(report, start)
        due = log.due_alerts()
        for event in self.events.waiting:
            episode = event.episode
            if episode in log.all and episode and event.look_back.end < min(self._signal_end, episode.start + around):
                event.look_back = self._around(episode)
        for episode in due:
            if not any(event.episode is episode for event in self.events.all):
                self._add_event(self._around(episode), episode)

    def due_ecgs(self) -> list[Attempt]:
        """The ECGs taken since the last call, to be stored."""
        due, self._due = self._due, []
        return due

    def admit(self, patient: Patient, visit: Visit, *, in_conflict: bool = False) -> None:
        """Enter another person."""
        self.poll()
        self.stop_rhythm()
        self.wanted = None
        self.events.put_by()
        sees_changes = self.acquisition.senses_leads_off or self.presence.seen_leaving
        if not (self.person.is_blank or is_same(self.person.patient, patient)):
            self.placement = Placement.STANDARD
        person = Person(patient, visit, in_conflict)
        self.hook_ups.enter(person, attached=not self.presence.nobody, sees_changes=sees_changes)
        self._empty_look_back()

    def discharge(self) -> None:
        """Enter a person who has not been identified."""
        self.admit(Patient(), self.next_visit())

    def next_visit(self) -> Visit:
        """What belongs to the cart and its technician, and so outlasts a patient."""
        return Visit(technician=self.person.visit.technician, location=self.settings.bedside.location or None)

    def correct(self, person: Person, patient: Patient, visit: Visit, *, in_conflict: bool = False) -> list[Attempt]:
        """Change a person's data, and with them that of their ECGs, which are returned to be filed again."""
        if (patient, visit) == (person.patient, person.visit):
            return []
        renamed = person.is_named and (patient.id, patient.name) != (person.patient.id, person.patient.name)
        if renamed and person is self.hook_ups.current.person and not self.rhythm:
            self._empty_look_back()
        person.patient, person.visit, person.in_conflict = patient, visit, in_conflict
        for attempt in person.attempts:
            attempt.ecg = replace(attempt.ecg, patient=patient, visit=self._visit_of(person))
        return list(person.attempts)

    def move(self, attempt: Attempt, patient: Patient, visit: Visit, *, in_conflict: bool = False) -> list[Attempt]:
        """Give one ECG to another person. If it was the last one taken, whoever gave it is that person too."""
        before = attempt.person
        attempt.person = replace(before, attempts=[attempt])
        was_last = before is self.person and attempt is before.attempts[-1]
        before.attempts.remove(attempt)
        if was_last:
            self.stop_rhythm()
            self.hook_ups.rename(attempt.person)
            self._empty_look_back()
        return self.correct(attempt.person, patient, visit, in_conflict=in_conflict)

    def confirm(self) -> None:
        """Whoever is connected is the patient entered. What a key has asked for now goes ahead."""
        doubtful = self.hook_ups.current
        self.hook_ups.confirm()
        if self.hook_ups.current is not doubtful:
            self._empty_look_back()
        self._serve_keys()

    def request_ecg(self) -> None:
        """The record key: the chosen ten seconds when frozen; else the last ten, as soon as there are ten."""
        self.poll()
        if event := self.events.shown:
            self.record_event(event)
        else:
            self._require_device()
            self.wanted = self._kind
            self._serve_keys()

    def record_event(self, event: HeldEvent) -> None:
        first, last = event.look_back.chosen
        if last - first < ECG_SAMPLES and self.could_freeze_again(event):
            raise EcgError(tr("The look-back holds less than 10 s; go back to the live traces and record there."))
        ecg = self._ecg_of(event.hook_up, event.kind, event.placement, event.look_back.cut(first, last))
        self._hand_over(Attempt(ecg, Kind.of(ecg), person=event.hook_up.person), event.hook_up, first)
        if not event.episode:
            self.events.dismiss(event)
        self.events.put_by()

    def cancel_request(self) -> None:
        self.wanted = None

    def repeat(self) -> None:
        """The next ECG is to be of new signal."""
        self._fresh_from = self.acquisition.buffer.end

    def latest(self, samples: int) -> tuple[int, Ecg]:
        """Up to this many of the newest samples for the running analysis, and the number of the first."""
        block = self.acquisition.buffer.read(max(self.unbroken_since, self.monitor.end - samples), self.monitor.end)
        return block.start, self._live_ecg(self.acquisition.recording_of(block))

    def could_freeze_again(self, event: HeldEvent) -> bool:
        held_from = max(self.monitor.start, self.acquisition.buffer.start)
        is_current = event.hook_up is self.hook_ups.current and not self.hook_ups.has_ended
        return is_current and event.look_back.chosen[0] >= held_from

    def freeze(self) -> None:
        """Show the look-back as it is now. While there is an alert, that is what is shown."""
        self.poll()
        event = next(iter(self.events.alerts), None)
        if event is None:
            event = self._add_event(self._look_back(0, self.monitor.end))
        elif event.episode and self.could_freeze_again(event):
            event.look_back = self._look_back(0, self.monitor.end).at_onset(event.episode)
        self.events.shown, self.wanted = event, None

    def start_rhythm(self) -> None:
        self.poll()
        self._require_device()
        if self.presence.nobody:
            raise EcgError(tr("There is no signal to record; attach the electrodes first."))
        self.wanted = Kind.RHYTHM
        self._serve_keys()

    def stop_rhythm(self, *warnings: str) -> None:
        """End the recording. One that ends with a warning takes no more signal, which may be another person's."""
        if rhythm := self.rhythm:
            if not warnings:
                rhythm.extend(self.acquisition, self.monitor.end)
            self.rhythm = None
            if ecg := rhythm.finish(warnings):
                hook_up = self.hook_ups.current
                self._hand_over(Attempt(ecg, Kind.RHYTHM, rhythm.journal, hook_up.person), hook_up, rhythm.start)

    def use_screening(self, screening: bool) -> None:
        """Screening begins and ends with nobody entered."""
        self.stop_rhythm()
        self.wanted, self.screening, self.placement = None, screening, Placement.STANDARD
        self.discharge()

    def use_placement(self, placement: Placement) -> None:
        """The signal so far came from other places, and must not be recorded under the new names."""
        if self.screening:
            self.use_screening(False)
        if placement is not self.placement:
            self.stop_rhythm()
            self.wanted, self.placement = None, placement
            self._empty_look_back()

    def use_filters(self, filters: DisplayFilters) -> None:
        self._filters = filters
        self.monitor.use_filters(filters, self.acquisition.buffer.read(self.monitor.end - RATE_HZ, self.monitor.end))

    def use_acquisition(self, acquisition: Acquisition) -> None:
        """After a change of device or port, which may also be a change of person."""
        self._lose_track(LEADS_CAME_OFF)
        self._watch(acquisition)

    @property
    def _kind(self) -> Kind:
        return Kind.SCREENING if self.screening else Kind.RESTING

    @property
    def _change_of_person_s(self) -> int:
        if self.screening:
            return SCREENING_CHANGE_S
        usual_s, hook_up = self.settings.bedside.same_person_after_s, self.hook_ups.current
        finished = (hook_up.person.kept or hook_up.follows) and not self.rhythm
        return min(usual_s, FINISHED_CHANGE_S) if finished else usual_s

    @property
    def _usable_from(self) -> int:
        return max(self.unbroken_since, self._fresh_from)

    @property
    def _signal_end(self) -> int:
        return self.monitor.end - (self.presence.absent if self.hook_ups.has_ended else 0)

    def _look_back(self, start: int, end: int) -> LookBack:
        monitor = self.monitor
        block = self.acquisition.buffer.read(max(start, monitor.start), min(end, self._signal_end))
        if block.end - block.start < RATE_HZ:
            raise EcgError(tr("There is no signal to freeze yet; wait for the traces."))
        recording, span = self.acquisition.recording_of(block), (block.start, block.end)
        if self.screening:  # the other leads are off, and of no account
            recording = replace(recording, lead_off=lead_one(recording).lead_off)
        return LookBack(
            recording, block.start, monitor.beats.between(*span), block.end, monitor.episodes.between(*span)
        )

    def _around(self, episode: LiveEpisode) -> LookBack:
        onset, around = max(episode.start, self.acquisition.buffer.start), AROUND_ALERT_S * RATE_HZ
        return self._look_back(onset - around, onset + around).at_onset(episode)

    def _add_event(self, look_back: LookBack, episode: LiveEpisode | None = None) -> HeldEvent:
        event = HeldEvent(look_back, self.hook_ups.current, self._kind, self.placement, episode)
        self.events.add(event)
        return event

    def _watch(self, acquisition: Acquisition) -> None:
        self.acquisition, self.presence = acquisition, Presence()
        self._follow_from(acquisition.buffer.start)

    def _follow_from(self, start: int) -> None:
        self.monitor = Monitor(start, self._filters, screening=self.screening)
        self._fresh_from = start
        self._lost_before_s = self.acquisition.status.lost_s

    def _empty_look_back(self) -> None:
        self.acquisition.buffer.clear()
        self._follow_from(self.acquisition.buffer.start)

    def _note_absence(self, absent: int, now: int) -> None:
        if absent >= self._change_of_person_s * RATE_HZ:
            self.stop_rhythm(LEADS_CAME_OFF)
            self.hook_ups.leads_off()
        if min(absent, now - self.monitor.start) >= UNCLAIMED_S * RATE_HZ:
            self.hook_ups.lose_track()

    def _lose_track(self, warning: str) -> None:
        self.stop_rhythm(warning)
        self.hook_ups.lose_track()
        self.presence = Presence()

    def _require_device(self) -> None:
        if self.problem:
            raise EcgError(self.problem)

    def _serve_keys(self) -> None:
        if self.wanted is None or self.hook_ups.standing is not Standing.CONNECTED:
            return
        hook_up, end = self.hook_ups.current, self.monitor.end
        if self.wanted is Kind.RHYTHM:
            if end > self.monitor.start:  # the look-back may just have been emptied
                limit = end + self.settings.bedside.rhythm_minutes * 60 * RATE_HZ
                self.wanted = None
                named = partial(self._ecg_of, hook_up, Kind.RHYTHM, self.placement)
                self.rhythm = RhythmRecording(end, end, limit, named)
        elif self.collected_s >= ECG_S:
            self.wanted = None
            first = self._start_of_ten_seconds(end)
            ecg = self._live_ecg(self.acquisition.cut(first, first + ECG_SAMPLES))
            self._hand_over(Attempt(ecg, self._kind, person=hook_up.person), hook_up, first)

    def _start_of_ten_seconds(self, end: int) -> int:
        """The cleanest ten seconds would leave out the very rhythm that an alert is about."""
        if self.settings.bedside.record_key is RecordKey.LATEST or self.rhythm_now or self.rhythm:
            return end - ECG_SAMPLES
        start = max(self._usable_from, end - CLEANEST_WITHIN_S * RATE_HZ)
        recording = self.acquisition.cut(start, end)
        return start + cleanest_start(lead_one(recording) if self.screening else recording)

    def _continue_rhythm(self) -> None:
        if rhythm := self.rhythm:
            if self.monitor.end >= rhythm.limit:
                self.stop_rhythm()
            elif self.monitor.end - rhythm.end >= RATE_HZ:
                rhythm.extend(self.acquisition, self.monitor.end - SPIKE_DELAY)  # later spikes are not yet known

    def _live_ecg(self, recording: Recording) -> Ecg:
        return self._ecg_of(self.hook_ups.current, self._kind, self.placement, recording)

    def _ecg_of(self, hook_up: HookUp, kind: Kind, placement: Placement, recording: Recording) -> Ecg:
        leads = lead_one(recording) if kind is Kind.SCREENING else recording.placed(placement)
        return Ecg(leads, hook_up.person.patient, self._visit_of(hook_up.person))

    def _visit_of(self, person: Person) -> Visit:
        visit = person.visit if person.visit != Visit() else self.next_visit()
        return replace(visit, institution=self.settings.institution or visit.institution)

    def _hand_over(self, attempt: Attempt, hook_up: HookUp, first: int) -> None:
        attempt.person.attempts.append(attempt)
        self._due.append(attempt)
        span = (first, first + attempt.ecg.recording.samples_uv.shape[1])
        self.events.settle(hook_up, *span)
        if hook_up is self.hook_ups.current:
            self.monitor.episodes.recorded.append(span)
