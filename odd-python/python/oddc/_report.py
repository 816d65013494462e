"""Reports, exceptions and warnings. All of them can be pickled."""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

    from ._records import Document, Finding

# The characters that could steer a terminal, break a line, or reorder the text after them.
_UNPRINTABLE = [*range(0x20), *range(0x7F, 0xA0), *range(0x2028, 0x202F), *range(0x2066, 0x206A)]
_ESCAPES = {code: f"\\u{{{code:x}}}" for code in _UNPRINTABLE} | dict.fromkeys(b"\t\n\r", " ")


def printable(text: str) -> str:
    """The text on one line, with escapes for what a terminal should not get."""
    # A file's name that is not UTF-8 has surrogates, which `print` refuses.
    return text.translate(_ESCAPES).encode(errors="backslashreplace").decode()


def count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number or 'no'} {noun}s"


class Verdict:
    """What a report and each of its documents have in common."""

    valid: bool
    """Whether there are no errors. There may be warnings."""
    complete: bool
    """False if the check could not be finished, as when a limit is passed."""
    findings: list[Finding]

    @property
    def errors(self) -> list[Finding]:
        """The findings that are errors."""
        return [finding for finding in self.findings if finding.severity == "error"]

    @property
    def warnings(self) -> list[Finding]:
        """The findings that are warnings."""
        return [finding for finding in self.findings if finding.severity == "warning"]

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return "\n".join([*map(str, self.findings), self._summary()])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._summary()}>"

    def _summary(self) -> str:
        counts = [count(len(self.errors), "error")]
        if self.warnings:
            counts.append(count(len(self.warnings), "warning"))
        return f"{self._subject()}: {', '.join(counts)}"

    def _subject(self) -> str:
        if not self.complete:
            return "not fully checked"
        return "valid" if self.valid else "invalid"


class Report(Verdict):
    """What came of validating documents or of checking a schema. It is true if all is valid."""

    __module__ = "oddc"

    def __init__(
        self,
        valid: bool,
        complete: bool,
        findings: list[Finding],
        rows: list[tuple[str, bool, bool, list[Finding]]],
    ) -> None:
        self.valid = valid
        self.complete = complete
        self.findings = findings
        # The fields of each document. Most callers never ask for them.
        self._rows = rows
        self._documents: list[Document] | None = None

    @property
    def documents(self) -> list[Document]:
        """What came of each document, in the order of the files."""
        if self._documents is None:
            from ._records import Document

            self._documents = [Document(*row) for row in self._rows]
        return self._documents

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Report):
            return NotImplemented
        return self.findings == other.findings and self._rows == other._rows

    def _subject(self) -> str:
        if len(self.documents) < 2:
            return super()._subject()

        valid = sum(document.valid for document in self.documents)
        return f"{len(self.documents)} documents, {valid} valid"


class Error(Exception):
    """The job could not be done, as when a schema does not compile. `findings` says why."""

    __module__ = "oddc"

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__(findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


class SchemaWarning(UserWarning):
    """A remark on a schema or on the settings, which does not stop the job."""

    __module__ = "oddc"

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding

    def _issue(self) -> None:
        """Issues it at the line that has called this package."""
        import warnings

        package = os.path.dirname(__file__)
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and os.path.dirname(frame.f_code.co_filename) == package:
            frame = frame.f_back
            level += 1

        warnings.warn(self, stacklevel=level)
