"""What the Analyse tab works on: one recording or check-in, with its fields, analysis and chat."""

import threading
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from wakeful.api.saved import SavedAnalysis
from wakeful.errors import InputError
from wakeful.nodes.state import RunContext
from wakeful.notices import Notice, Terms
from wakeful.readers.folders import one_for_each_record
from wakeful.readers.segment_files import without_segments
from wakeful.report.wording import some_text
from wakeful.schemas.chat import Reply
from wakeful.ui.fields import (
    MODEL,
    OF_ONE_RECORDING,
    OF_THE_SPECTRUM,
    READING,
    SETTINGS,
    Typed,
    as_typed,
    page_terms,
)
from wakeful.ui.progress import Tell
from wakeful.ui.site import PageSettings

CHECK_IN = "Check-in"
_NAMES_SHOWN = 3
_CHECK_IN_HOLDS = timedelta(hours=2)
_NEED_THE_SIGNAL = {*READING, *OF_THE_SPECTRUM, "detrend", "driver"}


def analyse_terms(site: PageSettings) -> Terms:
    hidden = {"location"} if site.defaults.offline else set()
    return page_terms(*{*OF_ONE_RECORDING, *SETTINGS, *MODEL} - hidden)


def run_context(site: PageSettings) -> RunContext:
    """The page asks for the model's narrative itself, after it has shown the level."""
    return RunContext(explain=False, terms=analyse_terms(site))


@dataclass(eq=False)
class Selection(SavedAnalysis):
    """Hold `lock` to change it, since every tab of the browser works on the same one."""

    own_fields: Typed = field(default_factory=dict)
    """Fields that came with it, and not from the visitor."""
    fleet_key: str | None = None
    """Its row in the fleet, if it came from there."""
    _: KW_ONLY
    typed: Typed = field(default_factory=dict)
    """The fields as they were last sent, without the model's key."""
    left_behind: Typed = field(default_factory=dict)
    """What was given for the recording before, which one tap can apply to this one."""
    choices: Sequence[Path] = ()
    """Unrelated recordings of one drop, until one is chosen."""
    refusal: InputError | None = None
    needs: str | None = None
    """The option that the page has asked for."""
    unsaved: Notice | None = None
    """Why its last save failed."""
    is_read: bool = False
    """Its conversation is about `source`. Until then, one may run on the circumstances alone."""
    lock: threading.RLock = field(default_factory=threading.RLock)
    _applied: Typed = field(default_factory=dict)
    _key: str | None = field(default=None, repr=False)

    @staticmethod
    def of_files(paths: Sequence[Path]) -> "Selection":
        names = [path.name for path in one_for_each_record(without_segments(paths)) or paths]
        return Selection(some_text(names, _NAMES_SHOWN), paths)

    @property
    def is_check_in(self) -> bool:
        return not (self.source or self.sample)

    @property
    def is_recent_check_in(self) -> bool:
        """One that has just been made is about the driver who now brings a recording, or sets off."""
        return self.is_check_in and datetime.now(UTC) - self.saved_at < _CHECK_IN_HOLDS

    @property
    def has_result(self) -> bool:
        return self.is_read and self.refusal is None

    def take_files(self, paths: Sequence[Path]) -> None:
        self.name, self.source = Selection.of_files(paths).name, paths
        self.choices, self.is_read = (), False

    def fill_fields(self) -> None:
        """Set the fields from the analysis, which the chat or the command line may have changed."""
        assert self.conversation
        options = self.conversation.context.options
        filled = as_typed(options.model_dump(include={*OF_ONE_RECORDING, *SETTINGS}))
        self.typed, self._applied, self.is_read = self.typed | filled, self._applied | filled, True

    def analyse(self, site: PageSettings, key: str, tell: Tell) -> None:
        """Bring the analysis into line with `typed`, and keep the conversation."""
        options = site.options(self.typed)
        changed = {name for name, text in self.typed.items() if text != self._applied.get(name, "")}
        if (thread := self.conversation) is None:
            self._key = self._key_to_send(key)
            run = replace(run_context(site), remember=not self.sample, api_key=self._key, on_progress=tell)
            self.start(self.recording(), options, run)
        else:
            self.use_model(site, key)
            changes = {name: getattr(options, name) for name in changed}
            # With nothing changed, the user is after what may have changed elsewhere, such as a calibration.
            if not self.is_read or not changed or changed & _NEED_THE_SIGNAL:
                thread.follow(self.recording(), thread.context.options.changed(**changes), on_progress=tell)
            else:
                tell("Scoring")
                thread.rescore(changes)
        self._applied, self.is_read = dict(self.typed), True
        if self.conversation and self.conversation.recording.journal:
            # The form must show a monitored drive's own facts, or ticking one sign would untick the others.
            self.fill_fields()
        self.note_drive()

    def use_model(self, site: PageSettings, key: str) -> None:
        """Turn to the model in `typed`. If it is refused, the one before stays, with its own key."""
        assert self.conversation
        chosen = {name: self.typed.get(name, "") for name in ("model", "base_url")}
        changes = site.options(chosen).model_dump(include=set(chosen))
        self.conversation.use_key(self._key_to_send(key))
        try:
            if changes != self.conversation.context.options.model_dump(include=set(chosen)):
                self.conversation.rescore(changes)
            self._key = self._key_to_send(key)
        finally:
            self.conversation.use_key(self._key)

    def prepare_to_ask(self, site: PageSettings, key: str) -> None:
        """With no analysis to ask about, the circumstances alone are: a driver in danger is always heard."""
        if self.conversation is None:
            self.start(None, site.options({}), run_context(site))
        self.use_model(site, key)

    def ask(self, question: str, tell: Tell) -> Reply:
        assert self.conversation
        reply = self.conversation.ask(question, on_progress=tell)
        told = as_typed(reply.option_changes)
        self.typed, self._applied = self.typed | told, self._applied | told
        if "at" in told:
            self.own_fields = self.own_fields | {"at": told["at"]}
        return reply

    def _key_to_send(self, key: str) -> str | None:
        """An address typed in the page gets only a key typed there, never the server's own."""
        return key or ("" if self.typed.get("base_url") else None)
