"""JMeter's results: the forms that have no header, and which rows are requests."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from burstq._errors import LimitError
from burstq._traces.cells.notes import note
from burstq._traces.cells.table import Column, Mask, Table, as_cells, line_error
from burstq._traces.known.lines import read_lines
from burstq._traces.rows.views import held

_START = re.compile(
    rb"\s*+(?:<\?.{0,200}?\?>\s*+|<!--.{0,2000}?-->\s*+)*+<(?:!DOCTYPE\s++)?testResults\b", re.S
)
_SAMPLES = ("httpSample", "sample", "sampleResult")
# The attributes, by the names that the CSV form gives them. The oldest XML has most of those names too.
_ATTRIBUTES = {
    "ts": "timeStamp",
    "t": "elapsed",
    "lb": "label",
    "rc": "responseCode",
    "tn": "threadName",
    "s": "success",
    "by": "bytes",
    "sby": "sentBytes",
    "lt": "Latency",
}
_TRANSACTION = "Number of samples in transaction"
_CONTROL = re.compile(rb"&#(?:x0*+1?[0-9a-fA-F]|0*+[12]?\d|3[01]|x[fF]{3}[eEfF]);")  # which XML 1.0 forbids
_DEEPEST = 100


def read_jmeter(text: bytes, source: str, forced: bool) -> Table | None:
    if not _START.match(text):
        delimiter = re.match(rb"\d{13}([,;|\t])", text)
        return read_lines(_bare_row(delimiter[1].decode()), text, source, forced) if delimiter else None
    samples = _Samples(source).parse(_CONTROL.sub(b" ", text))
    if not samples:
        raise line_error(source, 1, "the results have no sample. Give those of a test that has run.")
    lines = np.arange(1, len(samples) + 1)
    columns = [
        Column(source, position, (name,), as_cells(cells), lines, place="sample {}".format)
        for position, (name, cells) in enumerate(
            zip(_ATTRIBUTES.values(), zip(*samples, strict=True), strict=True)
        )
    ]
    return held(source, columns)


def _bare_row(delimiter: str) -> str:
    """The columns that are saved by default. A message of failure may stand before the bytes."""
    cell = rf'(?:(?:"[^"\n]*+")++|[^{delimiter}\n]*+)'
    fields = [r"(?P<timeStamp>\d{13})", r"(?P<elapsed>\d++)"]
    fields += [f"(?P<{name}>{cell})" for name in ("label", "responseCode", "responseMessage", "threadName")]
    fields += ["(?:text|bin|)", "(?P<success>true|false)"]
    return f"[{delimiter}]".join(fields) + rf"(?:(?:[{delimiter}](?!\d){cell})?[{delimiter}](?P<bytes>\d++))?"


class _Samples:
    """The outermost samples, but for transactions, which stand for the samples inside them."""

    def __init__(self, source: str) -> None:
        from xml.parsers import expat

        self._source, self._error = source, expat.ExpatError
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._requests: list[list[str]] = []
        self._transactions: list[list[str]] = []
        self._depth = self._request_depth = 0

    def parse(self, text: bytes) -> list[list[str]]:
        try:
            self._parser.Parse(text.lstrip(), False)
        except self._error as error:
            cause = str(error).partition(":")[0]
            raise line_error(
                self._source, error.lineno, f"the XML is not valid ({cause}). Correct it."
            ) from None
        if self._depth:
            note(
                "The XML is cut short, as it is while a test runs. The samples up to there were read.",
                warning=True,
            )
        return self._requests or self._transactions

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise LimitError(
                f"{self._source} is XML nested past the limit of {_DEEPEST} levels. Save it as CSV."
            )
        if tag in _SAMPLES and not self._request_depth:
            get = attributes.get
            if tag == "sampleResult":
                row = [get("time" if name == "elapsed" else name, "") for name in _ATTRIBUTES.values()]
            else:
                row = [get(name, "") for name in _ATTRIBUTES]
            if get("rm", "").startswith(_TRANSACTION):
                self._transactions.append(row)
            else:
                self._requests.append(row)
                self._request_depth = self._depth

    def _end(self, tag: str) -> None:
        if self._depth == self._request_depth:
            self._request_depth = 0
        self._depth -= 1

    def _refuse_doctype(self, *declaration: object) -> None:
        raise line_error(
            self._source,
            self._parser.CurrentLineNumber,
            "the XML has a DOCTYPE, which may declare entities, and JMeter writes none. Remove it.",
        )


def requests_of_jmeter(columns: Mapping[str, Column]) -> Mask:
    """A transaction sums up other rows, and "home-0" is a part of the request "home" above it."""
    labels = columns["label"].text
    kept = np.ones(len(labels), dtype=np.bool_)
    if "responseMessage" in columns:
        kept = (
            np.char.find(columns["responseMessage"].text, _TRANSACTION.encode(), 0, len(_TRANSACTION) + 1) < 0
        )
    for row in np.flatnonzero(np.char.endswith(labels[1:], b"-0")).tolist():
        if labels[row + 1] == labels[row] + b"-0" and kept[row]:
            part = row + 1
            while part < len(labels) and _is_part(labels[part], labels[row]):
                kept[part] = False
                part += 1
    return kept if kept.any() else ~kept


def _is_part(label: bytes, whole: bytes) -> bool:
    return label.startswith(whole + b"-") and label[len(whole) :].replace(b"-", b"").isdigit()
