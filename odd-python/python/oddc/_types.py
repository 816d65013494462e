"""The types of arguments. Only type checkers import this module."""

import os
from collections.abc import Iterable, Mapping
from typing import Protocol, TypeAlias, TypedDict


class BinaryFile(Protocol):
    """Anything whose `read` returns bytes."""

    def read(self, size: int, /) -> bytes: ...


Path: TypeAlias = str | os.PathLike[str] | os.PathLike[bytes]
Content: TypeAlias = bytes | bytearray | memoryview | BinaryFile
Input: TypeAlias = Path | Content
Inputs: TypeAlias = Input | Iterable[Input]


class Options(TypedDict, total=False):
    """Those of every job."""

    source: Path | None
    catalog: Path | Iterable[Path] | None
    schema_spec: str | None
    lang: str | None
    config: bool
    allow_read: Path | Iterable[Path] | None
    allow_network: bool
    allow_project_urls: bool
    offline: bool
    refresh: bool
    deny_warnings: bool
    ignore: str | Iterable[str] | None
    max_depth: int | None
    max_schema_depth: int | None
    max_entity_expansion: int | None
    max_include_depth: int | None
    max_occurs: int | None
    max_regex_size: int | None
    max_xpath_depth: int | None
    max_xpath_steps: int | None
    max_errors: int | None


class SchemaOptions(Options, total=False):
    """Those of a schema that is to check documents."""

    rules: bool
    phase: str | None
    param: Mapping[str, str | int | float | bool] | None
    ids: bool
    xinclude: bool


class FolderOptions(TypedDict, total=False):
    """Those for many documents."""

    extensions: str | Iterable[str] | None
    gitignore: bool
    jobs: int | None


class ValidateOptions(SchemaOptions, FolderOptions, total=False):
    """Those of `oddc.validate`."""


class RustOptions(TypedDict, total=False):
    """Those of a Rust crate."""

    crate_name: str | None
    crate_version: str | None
    license: str | None
    validator_only: bool
    runtime_vendor: bool
    runtime_path: Path | None
    runtime_git: str | None
