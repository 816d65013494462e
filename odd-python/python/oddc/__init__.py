"""Compiles TEI ODD, RELAX NG and Schematron, and validates XML against them.

schema = oddc.Schema("my.odd")
for finding in schema.validate("letter.xml").findings:
    print(finding.line, finding.message)
"""

__all__ = [
    "Assertion",
    "Diff",
    "Difference",
    "Document",
    "Error",
    "Finding",
    "Related",
    "Report",
    "Schema",
    "SchemaWarning",
    "__version__",
    "check",
    "diff",
    "validate",
]

# Importing `typing` and `dataclasses` takes as long as validating hundreds of files, and the
# command needs none of these names. So each is imported on first use. Type checkers take this
# variable for true, here and in the other modules.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from ._api import Schema, check, diff, validate
    from ._native import __version__
    from ._records import Assertion, Diff, Difference, Document, Finding, Related
    from ._report import Error, Report, SchemaWarning
else:

    def __getattr__(name: str) -> object:
        if name in ("Schema", "check", "diff", "validate"):
            from . import _api as home
        elif name in ("Error", "Report", "SchemaWarning"):
            from . import _report as home
        elif name == "__version__":
            from . import _native as home
        elif name in __all__:
            from . import _records as home
        else:
            raise AttributeError(f"module 'oddc' has no attribute {name!r}")

        globals()[name] = getattr(home, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
