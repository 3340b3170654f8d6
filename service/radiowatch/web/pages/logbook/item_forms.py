"""The forms that add an item, change its labels, take it out of service, and move the start of its watch."""

from radiowatch.engine.accounting.rules import observed_only_from
from radiowatch.engine.labels import Labels
from radiowatch.logbook import additions
from radiowatch.logbook.entries import Book, Said
from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.names import spelling_key
from radiowatch.model.records import Event, EventKind
from radiowatch.model.validation import clean_name
from radiowatch.web.pages.logbook.statements import check_times
from radiowatch.web.pages.logbook.writing import ConflictError, Done, Writing

USUAL_LABELS = ("model", "station")


def add(writing: Writing) -> Done:
    form, service = writing.form, writing.service
    item, time = clean_name(form["item"], "“Name”"), _time(writing, "say from when it is watched")
    labels = {name: value for name in USUAL_LABELS if (value := form.name(name, f"“{name.capitalize()}”"))}
    event = additions.noted(item, writing.token, "commission", time, labels)

    def plan(_: str, book: Book) -> list[Event]:
        if writing.is_sent_again(book, event):
            return []
        taken = [*service.views.current("item").items, *service.config.aliases]
        for name in (name for name in taken if spelling_key(name) == spelling_key(item)):
            raise RecordError(f"there is an item {quoted(name)} already")
        return [event]

    writing.store([item], plan)
    return Done(item, f"{item} is watched from {writing.clock.minute(time)}.")


def relabel(writing: Writing) -> Done:
    """Only the labels that were edited. The form has `label-NAME`, and `was-NAME` for what it showed."""
    form, item = writing.form, writing.known_item()
    shown = {
        key.removeprefix("was-"): text.removeprefix("=")
        for key, text in form.items()
        if key.startswith("was-")
    }
    typed = {name: form.name(f"label-{name}", f"“{name.capitalize()}”") or "" for name in shown}
    edited = {name: value for name, value in typed.items() if value != shown[name]}
    name, value = form.name("new_name", "“Another label”"), form.name("new_value", "“Its value”")
    if bool(name) != bool(value):
        raise RecordError("give both “Another label” and “Its value”, or neither")

    def plan(_: str, book: Book) -> list[Event]:
        so_far = [one for one in book.standing if one.time <= writing.clock.now]
        current = Labels.of(so_far).current
        for label in (one for one in edited if current.get(one, "") not in (shown[one], edited[one])):
            form[f"was-{label}"] = f"={current.get(label, '')}"
            raise ConflictError(
                f"Someone else changed “{label.capitalize()}” to “{current.get(label, '')}” while you "
                "had this open. Send the form again to make your change all the same."
            )
        wanted = edited | ({name: value} if name and value else {})
        if not (labels := {label: text for label, text in wanted.items() if current.get(label, "") != text}):
            return []
        if sum(map(bool, (current | labels).values())) > input_limits.LABELS:
            raise RecordError(f"an item can have at most {input_limits.LABELS} labels")
        return [additions.noted(item, f"{writing.clock.now:x}", "relabel", writing.clock.now, labels)]

    is_new = writing.store([item], plan)
    return Done(
        item, "The labels are saved." if is_new else "Nothing was saved, since nothing was different."
    )


def change_service(writing: Writing) -> Done:
    item, time, leaves = writing.known_item(), _time(writing, "say when"), writing.form["form"] == "retire"
    kind: EventKind = "decommission" if leaves else "commission"
    event = additions.noted(item, writing.token, kind, time, cause=writing.form.text("cause", "“Reason”"))
    state, clock = "out of service" if leaves else "in service again", writing.clock

    def plan(_: str, book: Book) -> list[Event]:
        if writing.is_sent_again(book, event):
            return []
        retired = additions.retired_at(book, clock.now + 1)
        if leaves == (retired is not None):
            raise RecordError(f"{item} is {state.removesuffix(' again')} already")
        changes = [one.time for one in book.standing if one.event in ("commission", "decommission")]
        if time <= (last := max(changes or [min(one.time for one in book.standing)])):
            raise RecordError(
                f"the time must be after {clock.minute(last)}, "
                f"when it {'entered' if leaves else 'left'} service"
            )
        for later in (one for one in book.outages if leaves and time < one.said.time <= clock.now):
            raise RecordError(
                f"it has an outage from {clock.minute(later.said.time)}, which would then be in no figure"
            )
        return [event]

    writing.store([item], plan)
    return Done(item, f"{item} is {state} from {clock.minute(time)}.")


def move_start(writing: Writing) -> Done:
    item, time = writing.known_item(), _time(writing, "say from when it is watched")

    def plan(_: str, book: Book) -> list[Event]:
        start = observed_only_from(book.standing, None)
        return [] if start is None or start <= time else [additions.watched_from(book, time)]

    if not writing.store([item], plan):
        raise RecordError("it is watched from that time already; give an earlier one")
    return Done(item, f"{item} is watched from {writing.clock.minute(time)}.")


def _time(writing: Writing, if_missing: str) -> int:
    if (time := writing.form.instant("start", writing.clock)) is None:
        raise RecordError(if_missing)
    check_times(writing, Said("commission", time))
    return time
