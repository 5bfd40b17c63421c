"""Fetch a public data set's zip."""

import http.client
import urllib.request
import zipfile
import zlib
from pathlib import Path

from pdbio._progress import log
from pdbio.errors import InputError
from pdbio.formats._files import MAX_FILE_BYTES

_TIMEOUT_S = 60
_CHUNK_BYTES = 1 << 20


def download_zip(url: str, archive: Path) -> None:
    """Write `archive` whole, or leave nothing. A server need not state a length, so the zip's own checksums decide."""
    try:
        _fetch(url, archive)
        with zipfile.ZipFile(archive) as fetched:
            if sum(member.file_size for member in fetched.infolist()) > MAX_FILE_BYTES:
                raise zipfile.BadZipFile(f"it unpacks to more than {MAX_FILE_BYTES >> 30} GiB")
            if damaged := fetched.testzip():
                raise zipfile.BadZipFile(f"{damaged} is damaged")
    except (OSError, http.client.HTTPException, zipfile.BadZipFile, zlib.error, EOFError) as error:
        archive.unlink(missing_ok=True)
        raise InputError(f"{url}: the download failed ({error}); try again, or fetch it and set path") from error


def _fetch(url: str, archive: Path) -> None:
    with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as response, archive.open("wb") as file:
        while chunk := response.read(_CHUNK_BYTES):
            file.write(chunk)
            if file.tell() > MAX_FILE_BYTES:
                raise OSError(f"it is larger than {MAX_FILE_BYTES >> 30} GiB")
            log.info("downloaded %.0f MB", file.tell() / 1e6)
        if response.length:
            raise OSError(f"it broke off {response.length} bytes early")
