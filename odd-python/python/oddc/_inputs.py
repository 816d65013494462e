"""Tells paths, bytes and file objects apart, and says so if an argument is none of them."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeGuard

    from ._types import BinaryFile, Content, Input, Path

# What findings call an input that has no name.
NAMELESS = "<input>"

# How many bytes are asked of a file object at once.
CHUNK_SIZE = 256 * 1024


def is_path(value: object) -> TypeGuard[Path]:
    return isinstance(value, (str, os.PathLike))


def is_content(value: object) -> TypeGuard[Content]:
    if isinstance(value, (bytes, bytearray, memoryview)):
        return True

    # The paths of some libraries have a `read`, too.
    return hasattr(value, "read") and not is_path(value)


def path_of(value: object) -> str:
    """The path as an argument for the command, to which `-` would mean standard input."""
    if not is_path(value):
        raise TypeError(f"expected a path, not {type(value).__name__}")

    path = os.fsdecode(value)
    if not path:
        raise ValueError("the path is empty")
    return os.path.join(os.curdir, path) if path == "-" else path


def flattened(values: Iterable[object]) -> Iterator[Input]:
    """The inputs among the arguments of a call, each of which may also be a list of them."""
    for value in values:
        for item in _items(value):
            if is_path(item) or is_content(item):
                yield item
            elif _is_tree(item):
                raise TypeError("a parsed tree cannot be read; pass its file, or etree.tostring()")
            else:
                kind = type(item).__name__
                raise TypeError(f"expected a path, bytes or a binary file, not {kind}")


def _items(value: object) -> Iterable[object]:
    if is_path(value) or is_content(value) or _is_tree(value):
        return [value]
    return value if isinstance(value, Iterable) else [value]


def _is_tree(value: object) -> bool:
    """Whether it is an element or a tree of lxml or ElementTree."""
    return hasattr(value, "itertext") or hasattr(value, "getroot")


def refuse_text(path: str) -> None:
    """Fails if a str holds XML or RELAX NG, and not the name of a file."""
    is_markup = path.lstrip("\ufeff \t").startswith("<") or "\n" in path or " {" in path
    if is_markup and not os.path.lexists(path):
        raise ValueError("a str is taken for a path; to pass the text itself, use text.encode()")


def document_path(value: object) -> str:
    """The path of a document or folder, which must exist unless it is a pattern or a URL."""
    path = path_of(value)
    refuse_text(path)

    if set(path).isdisjoint("*?[{") and not path.startswith("file:"):
        os.stat(path)
    return path


class Reader:
    """Reads content in chunks."""

    def __init__(self, content: Content) -> None:
        if isinstance(content, io.TextIOBase):
            raise _not_binary()

        self.name = NAMELESS
        # Whether `name` is where it lies. That of a member of an archive is not.
        self.is_its_file = False
        self._file: BinaryFile | None = None

        if isinstance(content, (bytes, bytearray, memoryview)):
            self._start = bytes(content)
            return

        name = getattr(content, "name", None)
        if name and (is_path(name) or isinstance(name, bytes)):
            self.name = os.fsdecode(name)
            self.is_its_file = _is_open_on(content, self.name)

        self._file = content
        start = bytearray()
        while self._file is not None and len(start) < CHUNK_SIZE:
            start += self._read()
        self._start = bytes(start)

    @property
    def is_whole(self) -> bool:
        """Whether the first chunk is all that there is."""
        return self._file is None

    def next_chunk(self) -> bytes:
        """More bytes, or none at the end."""
        start = self._start
        self._start = b""
        return start or self._read()

    def _read(self) -> bytes:
        if self._file is None:
            return b""

        chunk: object = self._file.read(CHUNK_SIZE)
        if isinstance(chunk, str):
            raise _not_binary()
        if not isinstance(chunk, (bytes, bytearray, memoryview)):
            raise TypeError(f"read() must return bytes, not {type(chunk).__name__}")

        if not chunk:
            self._file = None
        return bytes(chunk)


def _not_binary() -> TypeError:
    return TypeError('XML declares its own encoding, so open the file in binary mode, with "rb"')


def _is_open_on(file: object, path: str) -> bool:
    fileno = getattr(file, "fileno", None)
    try:
        return fileno is not None and os.path.samestat(os.fstat(fileno()), os.stat(path))
    except (OSError, ValueError, AttributeError):
        # It is in memory, or it wraps something that is.
        return False


class SchemaInputs:
    """The inputs of a schema by their names, and the bytes of those that are not given as paths."""

    def __init__(self, values: Iterable[object]) -> None:
        self.names: list[str] = []
        self.files: list[tuple[str, bytes]] = []

        for value in flattened(values):
            if is_content(value):
                self._add_content(value)
            else:
                path = path_of(value)
                refuse_text(path)
                self.names.append(path)

    def _add_content(self, content: Content) -> None:
        reader = Reader(content)

        if reader.is_its_file:
            # What it includes is found from there. The compiler takes only Unicode for a name.
            name = os.fsencode(path_of(reader.name)).decode(errors="replace")
        elif self.names:
            name = f"<input {len(self.names) + 1}>"
        else:
            name = NAMELESS

        self.names.append(name)
        self.files.append((name, b"".join(iter(reader.next_chunk, b""))))

    def flags(self) -> list[str]:
        return [f"--schema={name}" for name in self.names]
