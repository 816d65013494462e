"""Validates each file of a folder, which must be valid: `python.py JOB SCHEMA FOLDER`.

The job `loaded` prints the median times of oddc and of lxml, without that for loading.
"""

import os
import sys
import time
from collections.abc import Callable

Validator = Callable[[str], bool]

ROUNDS = 9


def with_oddc(schema: str, rules: bool) -> Validator:
    import oddc

    compiled = oddc.Schema(schema, rules=rules, offline=True)
    return lambda path: compiled.validate(path).valid


def with_lxml(schema: str) -> Validator:
    from lxml import etree

    compiled = etree.RelaxNG(file=schema)
    return lambda path: bool(compiled.validate(etree.parse(path)))


def seconds(is_valid: Validator, paths: list[str]) -> float:
    started = time.perf_counter()
    for path in paths:
        if not is_valid(path):
            sys.exit(f"{path} is found invalid")
    return time.perf_counter() - started


def main(job: str, schema: str, folder: str) -> None:
    paths = [os.path.join(folder, name) for name in sorted(os.listdir(folder))]

    if job == "loaded":
        validators = [with_oddc(schema, rules=False), with_lxml(schema)]
        rounds = [[seconds(validator, paths) for validator in validators] for _ in range(ROUNDS)]
        print(*(sorted(times)[ROUNDS // 2] for times in zip(*rounds, strict=True)))
    elif job == "oddc-folder":
        seconds(with_oddc(schema, rules=False), [folder])
    elif job == "lxml":
        seconds(with_lxml(schema), paths)
    else:
        seconds(with_oddc(schema, rules=job == "oddc-with-rules"), paths)


if __name__ == "__main__":
    main(*sys.argv[1:])
