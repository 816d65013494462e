"""The keyword arguments, and the flags of the command that they stand for.

A keyword has the name of its flag, and `--no-rules` is `rules=False`. `_types` declares the same
keywords for type checkers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from ._inputs import is_path, path_of

# Checks the value of a keyword, and makes the flags for it.
Translation = Callable[[str, object], list[str]]


def flags_of(options: Mapping[str, object], known: Mapping[str, Translation]) -> list[str]:
    """The flags for `options`, whose names must be `known`. `None` leaves the default."""
    flags = []
    for name, value in options.items():
        if name not in known:
            raise _unknown(name, known)
        if value is None:
            continue

        try:
            flags += known[name](name.replace("_", "-"), value)
        except (TypeError, ValueError) as error:
            raise type(error)(f"argument {name!r}: {error}") from None

    if options.get("rules") is False and (options.get("phase") or options.get("param")):
        raise ValueError("a phase or a parameter has no effect with rules=False")
    return flags


def _unknown(name: str, known: Iterable[str]) -> TypeError:
    import difflib

    message = f"unexpected keyword argument {name!r}"
    if name.startswith("no_") and name[3:] in known:
        return TypeError(f"{message}; write {name[3:]}=False")
    if near := difflib.get_close_matches(name, known, n=1, cutoff=0.75):
        return TypeError(f"{message}; did you mean {near[0]!r}?")
    return TypeError(message)


def _expected(what: str, value: object) -> TypeError:
    return TypeError(f"expected {what}, not {type(value).__name__}")


def _off_by_default(flag: str, value: object) -> list[str]:
    # A text such as "no" must not count as consent.
    if not isinstance(value, bool):
        raise _expected("True or False", value)
    return [f"--{flag}"] if value else []


def _on_by_default(flag: str, value: object) -> list[str]:
    return [] if _off_by_default(flag, value) else [f"--no-{flag}"]


def _text(flag: str, value: object) -> list[str]:
    if not isinstance(value, str):
        raise _expected("a str", value)
    return [f"--{flag}={value}"]


def _path(flag: str, value: object) -> list[str]:
    return _text(flag, path_of(value))


def _items(value: object) -> Iterable[object]:
    return value if isinstance(value, Iterable) and not is_path(value) else [value]


def _texts(flag: str, value: object) -> list[str]:
    return [text for item in _items(value) for text in _text(flag, item)]


def _paths(flag: str, value: object) -> list[str]:
    return _texts(flag, map(path_of, _items(value)))


def _number(flag: str, value: object) -> list[str]:
    if not hasattr(value, "__index__") or isinstance(value, bool):
        raise _expected("an int", value)

    number = value.__index__()
    least = 1 if flag == "jobs" else 0
    if not least <= number < 2**64:
        raise ValueError(f"{number} is out of range; the least is {least}")
    return [f"--{flag}={number}"]


def _parameters(flag: str, value: object) -> list[str]:
    if not isinstance(value, Mapping):
        raise _expected("a dict", value)

    flags = []
    for name, given in value.items():
        if not isinstance(name, str) or not name or "=" in name:
            raise ValueError(f"{name!r} is not the name of a variable")
        if not isinstance(given, (str, int, float)):
            raise _expected(f"a str, a number or a bool for {name!r}", given)

        text = str(given).lower() if isinstance(given, bool) else str(given)
        flags.append(f"--{flag}={name}={text}")
    return flags


OPTIONS: dict[str, Translation] = {
    "source": _path,
    "catalog": _paths,
    "schema_spec": _text,
    "lang": _text,
    "config": _on_by_default,
    "allow_read": _paths,
    "allow_network": _off_by_default,
    "allow_project_urls": _off_by_default,
    "offline": _off_by_default,
    "refresh": _off_by_default,
    "deny_warnings": _off_by_default,
    "ignore": _texts,
    "max_depth": _number,
    "max_schema_depth": _number,
    "max_entity_expansion": _number,
    "max_include_depth": _number,
    "max_occurs": _number,
    "max_regex_size": _number,
    "max_xpath_depth": _number,
    "max_xpath_steps": _number,
    "max_errors": _number,
}
SCHEMA_OPTIONS: dict[str, Translation] = {
    **OPTIONS,
    "rules": _on_by_default,
    "phase": _text,
    "param": _parameters,
    "ids": _on_by_default,
    "xinclude": _on_by_default,
}
FOLDER_OPTIONS: dict[str, Translation] = {
    "extensions": _texts,
    "gitignore": _on_by_default,
    "jobs": _number,
}
RUST_OPTIONS: dict[str, Translation] = {
    "crate_name": _text,
    "crate_version": _text,
    "license": _text,
    "validator_only": _off_by_default,
    "runtime_vendor": _off_by_default,
    "runtime_path": _path,
    "runtime_git": _text,
}
