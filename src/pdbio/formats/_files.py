"""A study's files, whether they lie in a folder or in a zip. They are only ever read."""

import io
import os
import zipfile
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath

from pdbio.errors import InputError

# A week of one sensor at 128 Hz as text is about 4 GB; a laboratory visit is a few megabytes.
MAX_FILE_BYTES = 2**31
# A file of this name at the top of the data makes every report on it say that it is simulated.
SIMULATED_MARKER = "SIMULATED.txt"


@dataclass(frozen=True)
class DataFile:
    """`name` is the path below the study's folder or zip: the name that messages and result tables use."""

    name: str
    path: Path
    member: zipfile.ZipInfo | None = None
    inner_zip: "DataFile | None" = None  # the zip within the zip at `path` that holds the member

    def read(self, limit_bytes: int = -1) -> bytes:
        try:
            size_bytes = self.member.file_size if self.member else self.path.stat().st_size
            if size_bytes > MAX_FILE_BYTES:
                raise InputError(f"{self.name}: larger than the limit of {MAX_FILE_BYTES >> 30} GiB; split it")
            if self.member is None:
                with self.path.open("rb") as file:
                    return file.read(limit_bytes)
            with _open_zip(self.path, self.inner_zip) as archive, archive.open(self.member) as packed:
                return packed.read(limit_bytes)
        except OSError as error:
            raise InputError(f"{self.name}: {error.strerror or error}") from error
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(f"{self.name}: cannot be unpacked from {self.path.name} ({error})") from error


class DataRoot:
    """What a study's `path` names: a folder, a zip, or a single recording."""

    def __init__(self, path: Path, inner_zip: DataFile | None = None) -> None:
        if not path.exists():
            raise InputError(f"{path}: no such folder or file")
        self.path, self._inner_zip = path, inner_zip
        self._members = _list_zip(path, inner_zip) if path.is_file() and path.suffix.lower() == ".zip" else None

    def file(self, name: str) -> DataFile:
        """The file that a table names, which may not exist."""
        name = name.replace("\\", "/")
        if self._members is None:
            return DataFile(name, self.path / name)
        member = self._members.get(str(PurePosixPath(name)))
        return DataFile(name, self.path if member else self.path / name, member, self._inner_zip)

    def only_zip(self) -> "DataRoot | None":
        """The one zip at the top of this folder or zip. Zips are followed two deep, and no further."""
        zips = [file for file in self.top_files() if file.name.lower().endswith(".zip")]
        if len(zips) != 1 or self._inner_zip:
            return None
        return DataRoot(zips[0].path, zips[0] if zips[0].member else None)

    def top_files(self) -> list[DataFile]:
        if self._members is None and self.path.is_dir():
            return [self.file(entry.name) for entry in sorted(self.path.iterdir()) if entry.is_file()]
        return [file for file in self.all_files() if "/" not in file.name]

    def all_files(self) -> list[DataFile]:
        if self._members is not None:
            return [self.file(name) for name in sorted(self._members)]
        if self.path.is_file():
            return [DataFile(self.path.name, self.path)]
        return [self.file(name) for name in sorted(_list_folder(self.path))]


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "~$")) or part == "__MACOSX" for part in name.split("/"))


def _list_folder(root: Path) -> list[str]:
    names, seen = [], set()
    for folder, subfolders, files in os.walk(root, followlinks=True):
        real = Path(folder).resolve()
        if real in seen:  # a link that leads back up
            subfolders.clear()
            continue
        seen.add(real)
        subfolders[:] = sorted(name for name in subfolders if not _is_hidden(name))
        names += [(Path(folder) / name).relative_to(root).as_posix() for name in files if not _is_hidden(name)]
    return names


def _open_zip(path: Path, inner_zip: DataFile | None) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(_unpacked(inner_zip)) if inner_zip else path)


@lru_cache(maxsize=1)
def _unpacked(file: DataFile) -> bytes:
    return file.read()


def _list_zip(path: Path, inner_zip: DataFile | None) -> dict[str, zipfile.ZipInfo]:
    try:
        with _open_zip(path, inner_zip) as archive:
            members = {info.filename.replace("\\", "/"): info for info in archive.infolist() if not info.is_dir()}
    except (zipfile.BadZipFile, OSError) as error:
        raise InputError(f"{path}: not a readable zip; it may be cut off ({error})") from error
    members = {name: info for name, info in members.items() if not _is_hidden(name)}
    # Zipping a folder wraps everything in that folder's name.
    if all("/" in name for name in members) and len({name.split("/")[0] for name in members}) == 1:
        return {name.split("/", 1)[1]: info for name, info in members.items()}
    return members
