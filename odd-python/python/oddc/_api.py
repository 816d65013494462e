"""Schemas, and the jobs of the command as functions."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence

from . import _native
from ._inputs import Reader, SchemaInputs, document_path, flattened, is_content, is_path, path_of
from ._options import FOLDER_OPTIONS, OPTIONS, RUST_OPTIONS, SCHEMA_OPTIONS, flags_of
from ._report import Error, Report

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Literal, overload

    from typing_extensions import Unpack

    from ._records import Diff
    from ._types import (
        FolderOptions,
        Inputs,
        Options,
        Path,
        RustOptions,
        SchemaOptions,
        ValidateOptions,
    )

FORMATS = ("rnc", "rng", "sch", "odd", "json", "xsd", "html", "rust")


class Schema:
    """A compiled schema. Keep it for the next document; threads may share it.

    An input is an ODD, a spec page, RNG, RNC, Schematron, a folder of specs, "tei:all", "tei-dict"
    or "tei-lex0". Give a path, a URL, bytes or a binary file. Later inputs overlay earlier ones,
    and Schematron adds its rules.

    The options are the flags of the command, such as `source="p5subset.xml"`, `offline=True`,
    `phase="draft"` or `rules=False`. A schema that cannot be used raises `oddc.Error`.
    """

    __module__ = "oddc"

    def __init__(self, *inputs: Inputs, **options: Unpack[SchemaOptions]) -> None:
        flags = flags_of(options, SCHEMA_OPTIONS)
        self._inputs = _required(inputs)
        self._flags = flags + self._inputs.flags()
        # Tells its copies in another process that they are the same.
        self._identity = os.urandom(16)
        self._compile()

    def _compile(self) -> None:
        call = _native.Call(self._flags, self._inputs.files)
        try:
            self._native = _native.Schema(call, as_one=True)
            return
        except Error as error:
            if len(self._inputs.names) == 1 or error.findings[0].code != "usage":
                raise

        # RELAX NG cannot be overlaid, so a document must satisfy each input.
        self._native = _native.Schema(call, as_one=False)

    def __repr__(self) -> str:
        return f"<Schema {', '.join(map(repr, self._inputs.names))}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self._identity, self._inputs, self._flags)

    def validate(
        self, *documents: Inputs, name: Path | None = None, **options: Unpack[FolderOptions]
    ) -> Report:
        """Checks a document, given as a path, bytes or a binary file; or many files and folders.

        `name` is what findings call bytes or a file object. A document that is invalid or not
        well-formed raises nothing: see `valid` and `findings` of the report.
        """
        # The usual call, which a loop over small files makes thousands of times.
        if len(documents) == 1 and is_path(documents[0]) and name is None and not options:
            report = self._native.validate_file(os.fsdecode(documents[0]))
            if report is not None:
                return report

        return self._validate(_documents(documents, name), flags_of(options, FOLDER_OPTIONS))

    def _validate(self, given: Reader | list[str], flags: list[str]) -> Report:
        if isinstance(given, Reader):
            return _validate_content(self._native, given)

        call = _native.Call([*self._flags, *flags, "--", *given], self._inputs.files)
        return self._native.validate_all(call)

    if TYPE_CHECKING:

        @overload
        def to(
            self,
            format: Literal["rnc", "rng", "sch", "odd", "json"],
            output: Path | None = None,
            *,
            force: bool = False,
        ) -> str: ...

        @overload
        def to(
            self,
            format: Literal["xsd", "html", "rust"],
            output: Path | None = None,
            *,
            force: bool = False,
            **options: Unpack[RustOptions],
        ) -> dict[str, str]: ...

    def to(
        self,
        format: str,
        output: Path | None = None,
        *,
        force: bool = False,
        **options: Unpack[RustOptions],
    ) -> str | dict[str, str]:
        """The schema in another format: one text, or for xsd, html and rust that of each file.

        With `output` it is written there too. Files that oddc did not write are replaced only
        with `force=True`.
        """
        if format not in FORMATS:
            raise ValueError(f"there is no format {format!r}; the formats are {', '.join(FORMATS)}")

        flags = flags_of(options, RUST_OPTIONS if format == "rust" else {})
        path = None if output is None else path_of(output)
        return self._native.generate(format, flags, path, force)


# The schemas that were unpickled last. A pool of processes sends its schema with every task.
_UNPICKLED: dict[bytes, Schema] = {}
_MAX_UNPICKLED = 8


def _unpickled(identity: bytes, inputs: SchemaInputs, flags: list[str]) -> Schema:
    schema = _UNPICKLED.get(identity)
    if schema is not None:
        return schema

    schema = Schema.__new__(Schema)
    schema._identity = identity
    schema._inputs = inputs
    schema._flags = flags
    schema._compile()

    if len(_UNPICKLED) >= _MAX_UNPICKLED:
        _UNPICKLED.clear()
    _UNPICKLED[identity] = schema
    return schema


def validate(
    *documents: Inputs,
    schema: Schema | Inputs | None = None,
    name: Path | None = None,
    **options: Unpack[ValidateOptions],
) -> Report:
    """Checks files and folders as `oddc validate` does; without any, those that oddc.toml lists.

    Each document must satisfy `schema`, or every schema in a list. Without one, oddc.toml says what
    applies to it, or else its own `<?xml-model?>`. One document may be bytes or a binary file.
    """
    flags = flags_of(options, SCHEMA_OPTIONS | FOLDER_OPTIONS)

    if isinstance(schema, Schema):
        if fixed := options.keys() - FOLDER_OPTIONS.keys():
            raise TypeError(f"the schema is compiled already, so give {min(fixed)!r} to Schema()")
        return schema._validate(_documents(documents, name), flags)

    inputs = SchemaInputs([]) if schema is None else _required([schema])
    flags += inputs.flags()

    given = _documents(documents, name)
    if isinstance(given, Reader):
        nearby = [given.name] if given.is_its_file else []
        call = _native.Call([*flags, "--", *nearby], inputs.files)
        return _validate_content(_native.Schema(call, as_one=False), given)

    return _native.Call([*flags, "--", *given], inputs.files).validate()


def check(
    *inputs: Schema | Inputs, inherited_examples: bool = False, **options: Unpack[Options]
) -> Report:
    """Looks for mistakes in a schema as `oddc check` does; without one, in those of oddc.toml."""
    flags = flags_of(options, OPTIONS)

    if len(inputs) == 1 and isinstance(inputs[0], Schema):
        if flags:
            raise TypeError("the schema is compiled already, so give the options to Schema()")
        call = _native.Call(inputs[0]._flags, inputs[0]._inputs.files)
    else:
        given = _required(inputs) if inputs else SchemaInputs([])
        call = _native.Call(flags + given.flags(), given.files)

    return call.check(inherited_examples)


def diff(old: Schema | Inputs, new: Schema | Inputs, **options: Unpack[Options]) -> Diff:
    """Compares the documents that two grammars accept, as `oddc diff` does."""
    from ._records import parse_diff

    flags = flags_of(options, OPTIONS)
    if flags and isinstance(old, Schema) and isinstance(new, Schema):
        raise TypeError("the schemas are compiled already, so give the options to Schema()")

    old_side = old if isinstance(old, Schema) else _required([old])
    new_side = new if isinstance(new, Schema) else _required([new])
    as_json, as_text = _grammar(old_side, new_side, flags).diff(_grammar(new_side, old_side, flags))
    return parse_diff(as_json, as_text)


def _grammar(
    own: Schema | SchemaInputs, other: Schema | SchemaInputs, flags: list[str]
) -> _native.Schema:
    """One side of a comparison. With no oddc.toml of its own, it takes that of the other."""
    if isinstance(own, Schema):
        return own._native

    nearby = other._inputs if isinstance(other, Schema) else other
    call = _native.Call([*flags, *own.flags(), "--no-rules", "--", *nearby.names], own.files)
    return _native.Schema(call, as_one=True)


def _required(values: Iterable[object]) -> SchemaInputs:
    inputs = SchemaInputs(values)
    if not inputs.names:
        raise ValueError("no schema is given")
    return inputs


def _documents(values: Sequence[object], name: Path | None) -> Reader | list[str]:
    """The one document that is given by its content, or else the paths."""
    documents = list(flattened(values))

    # Otherwise a pattern that matches nothing would stand for the whole project.
    if values and not documents:
        raise ValueError("the list of documents is empty")

    if len(documents) == 1 and is_content(documents[0]):
        reader = Reader(documents[0])
        if name is not None:
            reader.name = path_of(name)
            reader.is_its_file = False
        return reader

    if name is not None:
        raise TypeError("only one document, given as bytes or a file object, can have a name")
    if any(map(is_content, documents)):
        raise TypeError("bytes and file objects are checked one at a time")
    return [document_path(document) for document in documents]


def _validate_content(schema: _native.Schema, reader: Reader) -> Report:
    if reader.is_whole:
        return schema.validate_bytes(reader.name, reader.is_its_file, reader.next_chunk())
    return schema.validate_stream(reader.name, reader.is_its_file, reader.next_chunk)
