"""JSON documents whose rows lie in nested arrays: OpenTelemetry's spans and Prometheus's series."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from burstq._errors import LimitError, TraceError
from burstq._traces.cells.notes import skipped
from burstq._traces.cells.table import Cells, Column, Mask, Table, as_cells
from burstq._traces.formats.json_text import as_text, values
from burstq._traces.rows.views import held

_COMMENTS = rb"(?:\s++|(?:#|//)[^\n]*+)*+"
_OTLP = re.compile(_COMMENTS + rb'[\s\[]*+\{\s*+"(?:resourceSpans|resource_spans|batches)"\s*+:\s*+\[')
_PROMETHEUS = re.compile(rb'"resultType"\s*+:\s*+"(matrix|vector|scalar)"')
_SPAN_FIELDS = ("startTimeUnixNano", "endTimeUnixNano", "name", "kind", "spanId", "parentSpanId")
_SERVED = re.compile(rb"2|5|(?:SPAN_KIND_|SpanKind\.)?(?:SERVER|CONSUMER)", re.IGNORECASE)
_MOST_LABELS = 100


def read_spans(text: bytes, source: str, forced: bool) -> Table | None:
    """OTLP as JSON: one document, or one a line as the Collector's file exporter writes."""
    if not _OTLP.match(text):
        return None
    snake = [re.sub("(?=[A-Z])", "_", name).lower() for name in _SPAN_FIELDS]
    columns: dict[str, list[Any]] = {name: [] for name in (*_SPAN_FIELDS, "service")}
    for document in _documents(text, source):
        for request in document if isinstance(document, list) else [document]:
            for resource in _objects(request, "resourceSpans", "resource_spans", "batches"):
                scopes = _objects(resource, "scopeSpans", "scope_spans", "instrumentationLibrarySpans")
                spans = [span for scope in scopes for span in _objects(scope, "spans")]
                for name, other in zip(_SPAN_FIELDS, snake, strict=True):
                    columns[name] += [span.get(name) or span.get(other) for span in spans]
                columns["service"] += [_service(resource.get("resource"))] * len(spans)
    if not columns["service"]:
        raise TraceError(f"{source} has no spans. Give an export that has some.")
    return _table(source, "span", {name: _cells(cells) for name, cells in columns.items()})


def requests_among_spans(columns: Mapping[str, Column]) -> Mask:
    """The spans in which a server or a consumer is at work, or else those without a parent.

    Where a request passes through several services, only the first counts.
    """
    rows = len(next(iter(columns.values())).cells)
    kinds, spans, parents, services = (
        columns[name].text if name in columns else np.zeros(rows, dtype="S1")
        for name in ("kind", "span", "parent", "service")
    )
    kept: Mask = np.isin(kinds, [kind for kind in np.unique(kinds) if _SERVED.fullmatch(kind)])
    if not kept.any():
        return ~np.isin(parents, spans[spans != b""]) if spans.any() else parents == b""
    if len(np.unique(services[kept])) > 1:
        children: dict[bytes, list[int]] = {}
        for row, parent in enumerate(parents.tolist()):
            children.setdefault(parent, []).append(row)
        inner, above = np.zeros(rows, dtype=np.bool_), [span for span in spans[kept].tolist() if span]
        while above:
            below = children.pop(above.pop(), [])
            inner[below] = True
            above += filter(None, spans[below].tolist())
        kept &= ~inner
    return kept


def read_series(text: bytes, source: str, forced: bool) -> Table | None:
    """The answer to a range query: a row for each sample, with the labels of its series."""
    if not re.match(_COMMENTS + rb"\{", text) or not (kind := _PROMETHEUS.search(text[:2000] + text[-200:])):
        return None
    if kind[1] != b"matrix":
        raise TraceError(f"{source} is the answer to an instant query. Give that of /api/v1/query_range.")
    series = [
        (labels if isinstance(labels := each.get("metric"), dict) else {}, samples)
        for _, document in values(as_text(text), source)
        if isinstance(document, dict)
        for each in _objects(document.get("data", document), "result")
        if isinstance(samples := each.get("values"), list) and samples
    ]
    if not series:
        raise TraceError(f"{source} has no samples. Give a query and a range of time that have some.")
    pairs = [
        pair if isinstance(pair, list) and len(pair) == 2 else ["", ""] for _, own in series for pair in own
    ]
    columns = {name: _cells([pair[place] for pair in pairs]) for place, name in enumerate(("time", "value"))}
    names = list(dict.fromkeys(name for labels, _ in series for name in labels if name not in columns))
    if len(names) > _MOST_LABELS:
        raise LimitError(f"{source} has more than the limit of {_MOST_LABELS} labels. Query their sum.")
    lengths = [len(samples) for _, samples in series]
    columns |= {name: _cells([labels.get(name) for labels, _ in series]).repeat(lengths) for name in names}
    return _table(source, "sample", columns)


def _documents(text: bytes, source: str) -> Iterator[Any]:
    """Where each has a line of its own, a line that is no JSON is passed over."""
    if not re.match(rb"\{.*\}[ \t]*\n\s*\S", text):
        yield from (document for _, document in values(as_text(text), source))
        return
    broken = []
    for number, line in enumerate(io.BytesIO(text), 1):
        try:
            yield from [document for _, document in values(as_text(line), source)]
        except TraceError:
            broken.append(number)
    skipped(broken, source)


def _objects(holder: Any, *keys: str) -> Iterator[dict[str, Any]]:
    """The objects in the arrays that it has under these keys."""
    for key in keys if isinstance(holder, dict) else ():
        if isinstance(items := holder.get(key), list):
            yield from (item for item in items if isinstance(item, dict))


def _service(resource: Any) -> Any:
    for attribute in _objects(resource, "attributes"):
        if attribute.get("key") == "service.name" and isinstance(value := attribute.get("value"), dict):
            return value.get("stringValue") or value.get("string_value")
    return None


def _cells(found: Sequence[Any]) -> Cells:
    return as_cells([value if isinstance(value, str) else "" for value in found])


def _table(source: str, row: str, columns: Mapping[str, Cells]) -> Table:
    lines, place = np.arange(1, 1 + len(next(iter(columns.values())))), f"{row} {{}}".format
    return held(
        source,
        [
            Column(source, n, (name,), cells, lines, place=place)
            for n, (name, cells) in enumerate(columns.items())
        ],
    )
