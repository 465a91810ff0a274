"""No service opens a path, so files and data frames are sent to the server, and named by their hashes."""

import os
import shutil
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import pandas

from nestor import frames
from nestor.errors import Fault, InputError, warn
from nestor.transport import Json, Transport

MOST_BYTES = 8 << 30
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".gz")

# With a fixed time and order, the same files give the same hash.
FIXED_TIME = (2000, 1, 1, 0, 0, 0)


def with_hash(block: Mapping[str, Any], path: str, transport: Transport) -> Json:
    """A part of a spec, with its file uploaded."""
    source = block["file"]
    given = block.get("sha256")
    if isinstance(source, pandas.DataFrame):
        table = frames.as_table(source, _field(path))
        if path == "book":
            table = frames.with_gaps_marked(table)
        sent = {"file": f"{path or 'frame'}.csv", "decimal": "point", "sha256": _upload_frame(table, transport)}
    elif given is not None and not os.path.exists(source):
        warn([f"{_field(path)}: there is no file {source}, so the stored file that sha256 names is used in its place."])
        sent = {"file": Path(source).name, "sha256": given}
    else:
        sent = {"file": Path(source).name, "sha256": _upload_path(Path(source), path, transport)}

    if given is not None and str(given).lower() != sent["sha256"].lower():
        message = f"{sent['file']} has changed: its hash is now {sent['sha256']}; remove sha256 to use it as it is"
        raise InputError(Fault(f"{path}.sha256", message))
    return {**block, **sent}


def _field(path: str) -> str:
    return f"{path}.file".lstrip(".")


def _upload_frame(table: pandas.DataFrame, transport: Transport) -> str:
    with tempfile.TemporaryFile() as content:
        table.to_csv(content, index=False, encoding="utf-8")
        return transport.upload(content)


def _upload_path(file: Path, path: str, transport: Transport) -> str:
    field = _field(path)
    try:
        tables = _tables_in(file) if file.is_dir() else [file]
        if not tables:
            raise InputError(Fault(field, f"{file}: this is a folder with no table in it"))
        if sum(table.stat().st_size for table in tables) > MOST_BYTES:
            raise InputError(Fault(field, f"{file}: this is larger than the limit of {MOST_BYTES >> 30} GiB"))
        with _zipped(tables) if file.is_dir() else file.open("rb") as content:
            return transport.upload(content)
    except OSError as error:
        raise InputError(Fault(field, f"{file}: {error.strerror or error}")) from error


def _tables_in(folder: Path) -> list[Path]:
    files = (file for file in folder.iterdir() if file.is_file() and not file.name.startswith("."))
    return sorted(file for file in files if file.suffix.lower() in TABLE_ENDINGS)


def _zipped(tables: list[Path]) -> IO[bytes]:
    packed = tempfile.TemporaryFile()
    with zipfile.ZipFile(packed, "w") as archive:
        for table in tables:
            entry = zipfile.ZipInfo(table.name, FIXED_TIME)
            with table.open("rb") as content, archive.open(entry, "w", force_zip64=True) as target:
                shutil.copyfileobj(content, target)
    return packed
