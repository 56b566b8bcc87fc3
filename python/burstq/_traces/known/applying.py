"""Tells which known format a table has, and applies what its entry says."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from burstq._errors import TraceError
from burstq._traces.cells.decimals import is_number
from burstq._traces.cells.notes import counted, note
from burstq._traces.cells.table import Column, Mask, Table
from burstq._traces.columns.durations import is_missing
from burstq._traces.columns.naming import find
from burstq._traces.known.catalogue import FORMATS
from burstq._traces.known.entry import Format
from burstq._traces.known.tidying import dash_as_zero, net_time, summed_lists, without_thousands
from burstq._traces.options import Hints, Options
from burstq._traces.rows.views import derived, edited, filtered
from burstq._traces.trace import Stamp
from burstq._value import brief
from burstq._wording import option, setting

PLAIN = ("csv", "json")  # as formats: read the table as it stands
_ALIASES = {"iis": "w3c", "opentelemetry": "otel", "otlp": "otel", "combined": "common", "istio": "envoy"}


def format_named(name: object) -> str:
    key = name.strip().casefold() if isinstance(name, str) else ""
    if (key := _ALIASES.get(key, key)) not in (*FORMATS, *PLAIN):
        raise TraceError(
            f"{option('format')} is {brief(name)}. Give one of {', '.join(sorted(FORMATS))}, "
            "or csv or json for a plain table."
        )
    return key


def read_known(text: bytes, source: str, name: str | None) -> tuple[Table, Format] | None:
    """The table of a text that only a format's own reader can split."""
    entries = list(FORMATS.values()) if name is None else [FORMATS[name]] if name in FORMATS else []
    for read in dict.fromkeys(entry.read for entry in entries):
        if read and (table := read(text, source, name is not None)):
            own = [entry for entry in entries if entry.read is read]
            return table, next((entry for entry in own if _shows(table.preview, entry)), own[-1])
    return None


def recognised(table: Table, name: str | None) -> Format | None:
    if name is not None:
        return FORMATS.get(name)
    return next((entry for entry in FORMATS.values() if _shows(table.preview, entry)), None)


def applied(entry: Format, table: Table, options: Options) -> tuple[Table, Options]:
    """The requests alone, and the options that the user left to the format."""
    table = replace(table, preview=[_with_unit(column, entry) for column in table.preview])
    clock = _clock(entry, table, options)
    counts = [] if options.kind in ("times", "gaps") else _first_few(table.preview, entry.counts)
    if options.column is not None:
        main = find(table.preview, options.column)
    elif entry.counts:
        main = counts[0] if len(counts) == 1 else None
    else:
        main = clock if options.kind in (None, "times") else None
    is_clock, holds_counts = main is not None and main is clock, main in counts
    table = _requests(entry, table, options, clock)
    size = _first(table.preview, entry.sizes, filled=False)
    table, duration = _with_duration(entry, _tidied(entry, table, size), options)
    hints = Hints(
        stamp=_stamp(main, entry) if main else None,
        duration=duration.position if duration else None,
        size=size.position if size else None,
        clock=clock.position if clock else None,
        includes_queueing=not entry.less,
        holds_counts=holds_counts,
        may_be_rates=entry.may_be_rates,
    )
    options = replace(options, column=main.position if main else options.column, hints=hints)
    if main and is_clock:
        unit = main.unit if is_number(main.cell(0)) else None
        options = replace(options, kind=options.kind or "times", unit=options.unit or unit)
    if holds_counts and options.counted in (None, "counts"):
        options = replace(options, counted=entry.counted or options.counted)
    return table, options


def _clock(entry: Format, table: Table, options: Options) -> Column | None:
    clock = _first(table.preview, (*entry.starts, *entry.ends, *entry.times))
    if clock is None and options.column is None:
        if entry.without_times and _shows(table.preview, entry):
            raise TraceError(f"{table.source} {entry.without_times}")
        if options.format:
            raise TraceError(
                f"{table.source} is no {entry.title}: it has no times where that has them, but the columns "
                f"{', '.join(repr(c.label) for c in table.preview[:20])}. Leave out {option('format')}."
            )
    return clock


def _with_duration(entry: Format, table: Table, options: Options) -> tuple[Table, Column | None]:
    duration = _first(table.preview, entry.durations)
    if duration is None or options.duration is not None:
        return table, None
    if entry.remark:
        note(entry.remark)
    other = _first([column for column in table.preview if column is not duration], entry.durations)
    if other and not is_missing(other).all():
        note(
            "The durations are the time at the server behind the proxy. For the proxy's own, give "
            f"{setting('duration', other.label)}."
        )
    if not entry.less:
        return table, duration
    timers = (_first(table.preview, [name], filled=False) for name in (*entry.less, "Tc"))
    name = " - ".join((duration.name, *entry.less))
    table = derived(table, (name,), [duration, *filter(None, timers)], net_time)
    return table, table.preview[-1]


def _shows(columns: Sequence[Column], entry: Format) -> bool:
    def has(sign: str) -> bool:
        name, _, cell = sign.partition("=")
        return any(not cell or _are(c, cell).any() for c in columns if _is_called(c, name))

    return any(all(map(has, sign.split(" & "))) for sign in entry.signs)


def _is_called(column: Column, name: str) -> bool:
    """Also as a spreadsheet or a database may have respelled it."""
    spellings = (column.name, column.name.replace(" ", "_"))
    return any(re.fullmatch(name, spelling, re.IGNORECASE) for spelling in spellings)


def _first_few(columns: Sequence[Column], names: Iterable[str]) -> list[Column]:
    """The columns that have the first of these names that any has."""
    return next(filter(None, ([c for c in columns if _is_called(c, name)] for name in names)), [])


def _first(columns: Sequence[Column], names: Iterable[str], *, filled: bool = True) -> Column | None:
    found = [column for name in names for column in columns if _is_called(column, name)]
    return next((c for c in found if not (filled and is_missing(c).all())), found[0] if found else None)


def _with_unit(column: Column, entry: Format) -> Column:
    units = (unit for name, unit in entry.units.items() if _is_called(column, name))
    return replace(column, unit=column.unit or next(units, None))


def _stamp(column: Column, entry: Format) -> Stamp | None:
    return "start" if _first([column], entry.starts) else "end" if _first([column], entry.ends) else None


def _are(column: Column, pattern: str) -> Mask:
    cells = column.text
    return np.isin(cells, [cell for cell in set(cells.tolist()) if re.fullmatch(pattern.encode(), cell)])


def _requests(entry: Format, table: Table, options: Options, clock: Column | None) -> Table:
    """What the user's `where` says of a column takes the place of what the format says."""
    chosen = [find(table.preview, name, "where") for name in options.where]
    only = {name: c for name in entry.only if (c := _first(table.preview, [name])) and c not in chosen}
    keys = {role: c for role, name in entry.keys.items() if (c := _first(table.preview, [name]))}
    tests: list[tuple[list[Column], Callable[[list[Column]], Mask]]] = []
    if only:
        patterns = [entry.only[name] for name in only]
        tests.append(([*only.values()], lambda own: np.logical_and.reduce([*map(_are, own, patterns)])))
    if clock and not entry.counts:
        tests.append(([clock], lambda own: ~is_missing(own[0])))
    if keys and (keep := entry.keep):
        tests.append(([*keys.values()], lambda own: keep(dict(zip(keys, own, strict=True)))))

    def kept(columns: list[Column], whole: bool) -> Mask:
        rest = iter(columns)
        mask: Mask = np.logical_and.reduce([test([next(rest) for _ in own]) for own, test in tests])
        if whole and not mask.any():
            raise TraceError(
                f"{table.source} is in a known format ({entry.title}), but has no request. Give a log "
                "that has."
            )
        if whole and not mask.all():
            note(
                f"Passed over the rows that {entry.others}: {(~mask).sum():,} of {counted(len(mask), 'row')}."
            )
        return mask

    return filtered(table, [column for own, _ in tests for column in own], kept) if tests else table


def _tidied(entry: Format, table: Table, size: Column | None) -> Table:
    if entry.has_thousands:
        table = edited(table, dict.fromkeys((column.position for column in table.preview), without_thousands))
    lists = {c.position: summed_lists for c in table.preview if re.fullmatch("upstream_[a-z]+_time", c.name)}
    return edited(table, lists | ({size.position: dash_as_zero} if size else {}))
