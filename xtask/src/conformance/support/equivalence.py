"""Runs rng_equiv.py on many grammars at once, and caches each grammar's profile by its content.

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

CHECKER_SOURCE = (TOOLS / "rng_equiv.py").read_bytes()
REFERENCE = re.compile(rb"""<(?:\w+:)?(?:include|externalRef)\s[^>]*?href\s*=\s*["']([^"']+)""")
TEI = "{http://www.tei-c.org/ns/1.0}"


def cache_key(path: Path) -> str:
    """A hash of rng_equiv.py, the file and the files that it refers to."""
    content = path.read_bytes()
    targets = [path.parent / href.decode() for href in REFERENCE.findall(content)]
    referenced = "".join(cache_key(target) for target in targets if target.is_file())
    return hashlib.sha256(CHECKER_SOURCE + content + referenced.encode()).hexdigest()


def store(key: str, suffix: str, content: bytes) -> None:
    """Writes a file of the cache whole or not at all, since two suites run at a time."""
    partial = CACHE / f"{key}.{os.getpid()}"
    partial.write_bytes(content)
    partial.replace(CACHE / (key + suffix))


def cache_profile(key: str, path: str) -> None:
    gc.disable()  # The process ends with this grammar.
    profile = rng_equiv.Schema(path).profile()
    pickled = pickle.dumps(profile)
    fingerprint = rng_equiv.fingerprint(profile)

    # The hash is written last, because it marks the entry as complete.
    store(key, ".pickle", pickled)
    store(key, ".hash", fingerprint.encode())


def fill_cache(keys: dict[str, str]) -> None:
    """Profiles the grammars that the cache lacks, the largest first. `keys` maps paths to keys."""
    CACHE.mkdir(parents=True, exist_ok=True)
    missing = {key: path for path, key in keys.items() if not (CACHE / f"{key}.hash").exists()}
    jobs = sorted(missing.items(), key=lambda job: -os.path.getsize(job[1]))

    # rng_equiv.py keeps global tables, so each grammar gets a process of its own.
    with multiprocessing.Pool(maxtasksperchild=1) as pool:
        pool.starmap(cache_profile, jobs, chunksize=1)


def main() -> None:
    question: dict[str, Any] = json.loads(QUESTION.read_text())
    pairs: list[list[str]] = question.get("differences", [])
    paths: set[str] = set(question.get("fingerprints", []))
    for pair in pairs:
        paths.update(pair)

    keys = {path: cache_key(Path(path)) for path in paths}
    fill_cache(keys)
    hashes = {path: (CACHE / f"{key}.hash").read_text() for path, key in keys.items()}

    def profile(path: str) -> Any:
        return pickle.loads((CACHE / f"{keys[path]}.pickle").read_bytes())

    def differences(expected: str, actual: str) -> list[str]:
        if hashes[expected] == hashes[actual]:
            return []
        lines = rng_equiv.differences(profile(expected), profile(actual))
        return [line.replace(TEI, "") for line in lines]

    if "fingerprints" in question:
        json.dump([hashes[path] for path in question["fingerprints"]], sys.stdout)
    else:
        json.dump([differences(*pair) for pair in pairs], sys.stdout)


if __name__ == "__main__":
    main()
