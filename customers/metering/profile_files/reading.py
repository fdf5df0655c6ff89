"""Files read into a plan."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from common.tables.sheets import WorkbookSheet
from common.text import Refusal, Text, joined, text
from customers.importing import File, Options
from customers.metering.profile_files import assembly, layouts
from customers.metering.profile_files.plan import ProfilePlan
from customers.metering.profile_files.source import Points, Source
from customers.metering.profile_files.staging import Staging

# Of the percentage reported, reading takes this much and assembly the rest.
_READING = 85
_MOST_REASONS = 400


def read(files: list[File], options: Options) -> ProfilePlan:
    """Refuses with all the errors of all the files."""
    plan = ProfilePlan()
    try:
        with TemporaryDirectory(prefix="profiles-") as folder:
            _Reading(files, options, Staging(Path(folder)), plan).run()
    except BaseException:
        plan.close()
        raise
    return plan


class _Reading:
    def __init__(self, files: list[File], options: Options, staging: Staging, plan: ProfilePlan) -> None:
        self._files, self._options, self._staging, self._plan = files, options, staging, plan
        self._points = Points()
        self._sources: list[Source] = []
        self._reasons: list[Text] = []
        self._percent = 0

    def run(self) -> None:
        sizes = [file.path.stat().st_size or 1 for file in self._files]
        whole, done = sum(sizes), 0
        for file, size in zip(self._files, sizes, strict=True):
            self._read(file, partial(self._advance, _READING * done / whole, _READING * size / whole))
            done += size
        for share, key, found in self._staging.groups():
            if (slots := assembly.month_of(key, found, self._sources)) is not None:
                self._plan.add(key, self._points.codes[key.point], slots)
            self._advance(_READING, 100 - _READING, share)
        for source in self._sources:
            self._plan.warnings += [_named(source.name, warning) for warning in source.warnings()]
            self._reasons += [_named(source.name, reason) for reason in source.faults.reasons()]
        if len(self._reasons) > _MOST_REASONS:
            further = text("Further errors, not listed: {count}.", count=len(self._reasons) - _MOST_REASONS)
            self._reasons[_MOST_REASONS:] = [further]
        if self._reasons:
            raise Refusal(*self._reasons)
        if not self._plan:
            advice = [layouts.ONLY_BALANCED] if any(source.left_out for source in self._sources) else []
            raise Refusal(text("The file holds no values to store."), *self._plan.warnings, *advice)
        self._advance(100, 0, 0)

    def _read(self, file: File, advance: Callable[[float], None]) -> None:
        name = file.name if len(self._files) > 1 else ""
        try:
            parts, skipped = layouts.identify(file, self._options)
        except Refusal as refusal:
            self._reasons += [_named(name, reason) for reason in refusal.reasons]
            return
        self._plan.warnings += [_named(name, warning) for warning in skipped]
        for part in parts:
            source = Source(
                number=len(self._sources),
                name=name,
                options=self._options,
                points=self._points,
                staging=self._staging,
                advance=advance,
            )
            if part.table:
                source.faults = part.table.faults
                if len(parts) > 1 and isinstance(part.table.sheet, WorkbookSheet):
                    source.name = f"{name} [{part.table.sheet.name}]".strip()
            self._sources.append(source)
            if part.layout not in self._plan.layouts:
                self._plan.layouts.append(part.layout)
            try:
                part.read(source)
            except Refusal as refusal:
                # A refusal of the header repeats the faults that the table holds.
                for reason in [reason for reason in refusal.reasons if reason not in source.faults.reasons()]:
                    source.faults.add(None, "", reason)
        advance(1)

    def _advance(self, start: float, span: float, share: float) -> None:
        if (percent := int(start + span * share)) > self._percent:
            self._percent = percent
            self._options.progress(percent)


def _named(name: str, message: Text) -> Text:
    return joined([name, message], ": ") if name else message
