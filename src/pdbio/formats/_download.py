"""Fetch a public data set's zip."""

import zipfile
import zlib
from pathlib import Path

import pooch

from pdbio.errors import InputError
from pdbio.formats._files import MAX_FILE_BYTES

_TIMEOUT_S = 60
# By the zip's name, so that a copy elsewhere is held to it too. We know none for Daphnet.
_SHA256 = {
    "human+activity+recognition+using+smartphones.zip": (
        "c00b803081a5c797cd5e4b83700a9810b38d53d9d84e01917e090e1fdbc81031"
    ),
}


def download_zip(url: str, archive: Path) -> None:
    """Write `archive` whole, or leave nothing."""
    known_hash = _SHA256.get(url.rpartition("/")[2])
    try:
        pooch.retrieve(
            url, known_hash, archive.name, archive.parent, downloader=pooch.HTTPDownloader(timeout=_TIMEOUT_S)
        )
        _check_zip(archive)
    except (OSError, ValueError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        archive.unlink(missing_ok=True)
        raise InputError(f"{url}: the download failed ({error}); try again, or fetch it and set path") from error


def _check_zip(archive: Path) -> None:
    """Where no checksum is known, the zip's own decide."""
    with zipfile.ZipFile(archive) as fetched:
        if sum(member.file_size for member in fetched.infolist()) > MAX_FILE_BYTES:
            raise zipfile.BadZipFile(f"it unpacks to more than {MAX_FILE_BYTES >> 30} GiB")
        if damaged := fetched.testzip():
            raise zipfile.BadZipFile(f"{damaged} is damaged")
