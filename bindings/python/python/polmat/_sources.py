"""The files that a task of Dask comes from.

Dask runs a task again after a worker has died, also one that was persisted, and then reads those files again. So no
result may be written over them.

The key of each task that gives a block names its set of files. Keys outlast ``persist`` and are those of futures too,
so the files of any value that is made of blocks can be found from its graph.
"""

import os
from collections.abc import Iterable
from typing import Any
from uuid import uuid4

from dask.delayed import Delayed

Files = frozenset[str]

_PREFIX = "polmat-block-"
#: Each set of files that a key has named, by its name, and the reverse.
_sets: dict[str, Files] = {}
_names: dict[Files, str] = {}


def new_key(files: Files) -> str:
    """The key for a task that comes from these files."""
    name = _names.setdefault(files, uuid4().hex)
    _sets[name] = files
    return f"{_PREFIX}{name}-{uuid4().hex}"


def of(sources: Iterable[Any]) -> Files:
    """The files of some paths, futures and delayed values."""
    paths: set[str] = set()
    keys: set[object] = set()
    for source in sources:
        if isinstance(source, str | os.PathLike):
            paths.add(os.path.abspath(source))
        else:
            keys.update(source.dask if isinstance(source, Delayed) else [getattr(source, "key", None)])
    names = {key.removeprefix(_PREFIX).partition("-")[0] for key in keys if isinstance(key, str)}
    return frozenset(paths).union(*(_sets[name] for name in names if name in _sets))


def identity(path: str) -> object:
    """What tells a file from all others, whichever links lead to it."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def ensure_kept(files: Files, results: list[str]) -> None:
    """Refuses to write results over each other, or over the files that they come from."""
    written = set(map(identity, results))
    if len(written) < len(results) or not written.isdisjoint(map(identity, files)):
        raise ValueError("results would overwrite each other or their sources; write them to another folder")
