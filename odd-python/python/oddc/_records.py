"""The results that are dataclasses, so that they fit into tables.

The native module makes findings, and gives their fields in this order.
"""

import json
from dataclasses import dataclass, field, fields
from typing import Literal

from ._report import Verdict, count, printable


@dataclass(frozen=True, slots=True)
class Related:
    """Another place that explains a finding, such as an earlier definition."""

    file: str | None
    line: int | None
    column: int | None
    length: int | None
    message: str


@dataclass(frozen=True, slots=True, repr=False)
class Assertion:
    """The labels of the Schematron `assert` or `report` that has made a finding."""

    id: str | None = None
    constraint: str | None = None
    pattern: str | None = None
    role: str | None = None
    flag: str | None = None
    see: str | None = None

    def __repr__(self) -> str:
        labels = ", ".join(f"{name}={value!r}" for name, value in _labels(self).items())
        return f"Assertion({labels})"


def _labels(assertion: Assertion) -> dict[str, str]:
    values = {label.name: getattr(assertion, label.name) for label in fields(assertion)}
    return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True, slots=True, repr=False)
class Finding:
    """An error, warning or note about a document or a schema.

    Lines and columns count from 1. `path` is that of the node, such as `/TEI[1]/text[1]`.
    """

    file: str | None
    line: int | None
    column: int | None
    length: int | None
    severity: Literal["error", "warning", "note"]
    code: str
    message: str
    path: str | None
    help: str | None
    related: tuple[Related, ...]
    assertion: Assertion | None

    def __str__(self) -> str:
        """One line, as `oddc validate --format short` prints it."""
        parts = [f"{_place(self)}{self.severity}: {self.message}"]
        parts += [f"{_place(other)}{other.message}" for other in self.related]
        if self.help:
            parts.append(self.help)

        text = "; ".join(parts)
        if self.path:
            text += f" (at {self.path})"
        if self.assertion and (labels := _labels(self.assertion)):
            text += f" [{', '.join(f'{name}: {value}' for name, value in labels.items())}]"
        return printable(text)

    def __repr__(self) -> str:
        return printable(f"<Finding {_place(self)}{self.severity}[{self.code}]: {self.message}>")


def _place(item: Finding | Related) -> str:
    place = ":".join(str(part) for part in (item.file, item.line, item.column) if part is not None)
    return f"{place}: " if place else ""


@dataclass(repr=False)
class Document(Verdict):
    """What came of one document. It is true if the document is valid."""

    file: str
    valid: bool
    complete: bool
    findings: list[Finding]

    def _subject(self) -> str:
        return f"{printable(self.file)} is {super()._subject()}"


@dataclass(frozen=True, slots=True)
class Difference:
    """One way in which two grammars differ, with a document that only one of them accepts."""

    subject: str
    change: str
    elements: tuple[str, ...]
    attribute: str | None
    message: str
    example: str
    valid_under: Literal["old", "new"]


@dataclass(slots=True, repr=False)
class Diff:
    """How two grammars compare. It is true unless they are proved to be equivalent."""

    verdict: Literal["equivalent", "narrower", "wider", "incomparable", "undecided"]
    old_documents_stay_valid: bool | None
    new_is_subset: bool | None
    differences: list[Difference]
    undecided: list[str]
    namespaces: dict[str, str]
    _text: str = field(compare=False)

    @property
    def equivalent(self) -> bool:
        """Whether both are proved to accept the same documents."""
        return self.verdict == "equivalent"

    def __bool__(self) -> bool:
        return not self.equivalent

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Diff {self.verdict}: {count(len(self.differences), 'difference')}>"


def parse_diff(as_json: str, as_text: str) -> Diff:
    """From the two forms in which the command prints it."""
    found = json.loads(as_json)
    differences = [
        Difference(
            subject=item["subject"],
            change=item["change"],
            elements=tuple(item["elements"]),
            attribute=item["attribute"],
            message=item["message"],
            example=item["example"],
            valid_under=item["validUnder"],
        )
        for item in found["differences"]
    ]
    return Diff(
        verdict=found["verdict"],
        old_documents_stay_valid=found["oldDocumentsStayValid"],
        new_is_subset=found["newIsSubset"],
        differences=differences,
        undecided=found["undecided"],
        namespaces=found.get("namespaces", {}),
        _text=as_text,
    )
