"""Outputs and frames from earlier builds, kept for as long as the code that made them stands."""

import hashlib
import os
import shutil
import sys
import time
from importlib import metadata
from pathlib import Path
from typing import Self

import platformdirs

import rvg

_PACKAGE = Path(rvg.__file__).resolve().parent
_VERSIONS_KEPT = 3
_IN_USE = 3600  # seconds for which another build may still want its version


def cache_home() -> Path:
    return Path(os.environ.get("RVG_CACHE") or platformdirs.user_cache_dir("rvg")).resolve()


def digest(content: object) -> str:
    """A short name for some bytes, or for plain data."""
    data = content if isinstance(content, bytes) else ascii(content).encode("ascii")
    return hashlib.sha256(data).hexdigest()[:20]


def code_version() -> str:
    """Changes with the package's source, with Python and with any installed library."""
    source = {
        path.relative_to(_PACKAGE).as_posix(): digest(path.read_bytes())
        for path in sorted(_PACKAGE.rglob("*.py"))
    }
    installed = {(d.name, d.version) for d in metadata.distributions()}
    return digest([source, sorted(installed, key=str), sys.version])


class Cache:
    """Bytes by key. An entry carries a checksum, so one that was cut short counts as missing."""

    def __init__(self) -> None:
        self._version = code_version()
        self._folder = cache_home() / "book" / f"code-{self._version}"

    def __enter__(self) -> Self:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            os.utime(self._folder)
        except OSError as error:
            raise ValueError(
                f"Cannot keep a cache in {cache_home()}: {error.strerror}. "
                "Set the environment variable RVG_CACHE to a folder that you can write to."
            ) from None
        used = {path: path.stat().st_mtime for path in self._folder.parent.glob("code-*")}
        for path in sorted(used, key=used.__getitem__)[:-_VERSIONS_KEPT]:
            if used[path] < time.time() - _IN_USE:
                shutil.rmtree(path, ignore_errors=True)
        return self

    def __exit__(self, *_: object) -> None:
        if code_version() != self._version:  # edited meanwhile: the entries may be of either code
            shutil.rmtree(self._folder, ignore_errors=True)

    def get(self, key: object) -> bytes | None:
        try:
            checksum, _, data = (self._folder / digest(key)).read_bytes().partition(b"\n")
        except FileNotFoundError:
            return None
        return data if checksum == digest(data).encode("ascii") else None

    def put(self, key: object, data: bytes) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        (self._folder / digest(key)).write_bytes(digest(data).encode("ascii") + b"\n" + data)
