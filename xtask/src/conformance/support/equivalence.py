"""Runs rng_equiv.py on many grammars at once, and remembers each grammar's profile by its content.

    equivalence.py TOOLS CACHE QUESTION.json      prints the answer as JSON
"""
import gc
import hashlib
import json
import multiprocessing
import os
import pickle
import re
import sys
from pathlib import Path
from typing import Any

TOOLS, CACHE, QUESTION = map(Path, sys.argv[1:])
sys.path.insert(0, str(TOOLS))
import rng_equiv  # noqa: E402

JUDGE = (TOOLS / "rng_equiv.py").read_bytes()
REFERENCE = re.compile(rb"""<(?:\w+:)?(?:include|externalRef)\s[^>]*?href\s*=\s*["']([^"']+)""")


def key(path: Path) -> str:
    """A hash of the judge, the file and the files that it refers to."""
    content = path.read_bytes()
    referenced = [key(path.parent / href.decode()) for href in REFERENCE.findall(content) if (path.parent / href.decode()).is_file()]
    return hashlib.sha256(JUDGE + content + "".join(referenced).encode()).hexdigest()


def learn(job: tuple[str, str]) -> None:
    name, path = job
    gc.disable()  # The process ends with this grammar.
    profile = rng_equiv.Schema(path).profile()
    for suffix, content in ((".pickle", pickle.dumps(profile)), (".hash", rng_equiv.fingerprint(profile).encode())):
        partial = CACHE / f"{name}.{os.getpid()}"
        partial.write_bytes(content)
        partial.replace(CACHE / (name + suffix))


def main() -> None:
    question: dict[str, Any] = json.loads(QUESTION.read_text())
    pairs: list[list[str]] = question.get("differences", [])
    keys = {path: key(Path(path)) for path in {*question.get("fingerprints", []), *sum(pairs, [])}}
    CACHE.mkdir(parents=True, exist_ok=True)
    unknown = {name: path for path, name in keys.items() if not (CACHE / f"{name}.hash").exists()}
    # The judge keeps global tables, so each grammar gets a process of its own.
    with multiprocessing.Pool(maxtasksperchild=1) as pool:
        pool.map(learn, sorted(unknown.items(), key=lambda job: -os.path.getsize(job[1])), chunksize=1)
    hashes = {path: (CACHE / f"{name}.hash").read_text() for path, name in keys.items()}

    def differences(expected: str, actual: str) -> list[str]:
        if hashes[expected] == hashes[actual]:
            return []
        profiles = (pickle.loads((CACHE / f"{keys[path]}.pickle").read_bytes()) for path in (expected, actual))
        return [line.replace("{http://www.tei-c.org/ns/1.0}", "") for line in rng_equiv.differences(*profiles)]

    if "fingerprints" in question:
        json.dump([hashes[path] for path in question["fingerprints"]], sys.stdout)
    else:
        json.dump([differences(*pair) for pair in pairs], sys.stdout)


if __name__ == "__main__":
    main()
