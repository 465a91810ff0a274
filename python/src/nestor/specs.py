"""Reads a spec's file, and turns a spec into what the server takes."""

import codecs
import datetime
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy
import pandas
import yaml

from nestor import frames, uploads
from nestor.errors import Fault, InputError
from nestor.transport import Json, Transport

Spec = Mapping[str, Any] | str | os.PathLike[str]

# The server's own limits. They also stop a short file whose aliases stand for a vast one.
MOST_BYTES = 1 << 20
MOST_NODES = 50_000
MOST_DEPTH = 32

PLAIN_WORDS: dict[str, bool | None] = {
    **dict.fromkeys(["", "~", "null", "Null", "NULL"]),
    **dict.fromkeys(["true", "True", "TRUE"], True),
    **dict.fromkeys(["false", "False", "FALSE"], False),
}
WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,19}")
DECIMAL_NUMBER = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")

# In these maps the keys are the user's own names, so one called "file" is not a file.
NAMED_SHARES = ("mix", "allocation", "volatilities")


class _WrittenNumber(float):
    """A number that is sent as it was written, since 1.10 may be a product's code."""

    text: str


def read_spec(path: str | os.PathLike[str]) -> Json:
    """A spec's file as a dict that can be changed and run. The files that it names become whole paths."""
    file = Path(path)
    try:
        root = yaml.compose(_text_of(file), Loader=yaml.BaseLoader)  # type: ignore[no-untyped-call]
    except (OSError, UnicodeError, RecursionError, yaml.YAMLError) as error:
        raise InputError(Fault("", f"{file} cannot be read as a spec: {error}")) from error
    if not isinstance(root, yaml.MappingNode):
        raise InputError(Fault("", f"{file} is not a spec, which has keys and values"))
    return _Reader(file.absolute().parent).mapping(root, "", depth=1)


def prepare(spec: Spec, transport: Transport) -> Json:
    """A copy that JSON can hold, with each file or data frame uploaded and named by its hash."""
    given = spec if isinstance(spec, Mapping) else read_spec(spec)
    prepared: Json = _prepared(given, "", transport)
    return prepared


def _text_of(file: Path) -> str:
    with file.open("rb") as stream:
        content = stream.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise InputError(Fault("", f"{file} is larger than a spec's limit of 1 MiB"))
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252")

    # A spec that was copied from a web page is indented with these.
    return text.replace("\u00a0", " ")


def _below(path: str, key: object) -> str:
    return f"{path}.{key}" if path else str(key)


def _names_file(path: str, block: Mapping[str, Any]) -> bool:
    is_source = isinstance(block.get("file"), (str, os.PathLike, pandas.DataFrame))
    return is_source and path.rpartition(".")[2] not in NAMED_SHARES


def _without_gaps(row: Mapping[Any, Any]) -> Json:
    """A row of a data frame leaves out the keys whose cells are empty."""
    return {key: cell for key, cell in row.items() if not (pandas.api.types.is_scalar(cell) and pandas.isna(cell))}


def _prepared(value: Any, path: str, transport: Transport) -> Any:
    if isinstance(value, Mapping):
        block = uploads.with_hash(value, path, transport) if _names_file(path, value) else value
        return {str(key): _prepared(item, _below(path, key), transport) for key, item in block.items()}
    if isinstance(value, pandas.DataFrame):
        rows = frames.as_table(value, path).to_dict("records")
        return _prepared([_without_gaps(row) for row in rows], path, transport)
    if isinstance(value, pandas.Series):
        is_named = not pandas.api.types.is_integer_dtype(value.index)
        return _prepared(value.to_dict() if is_named else value.tolist(), path, transport)
    if isinstance(value, _WrittenNumber):
        return value.text
    if isinstance(value, numpy.datetime64):
        return str(value.astype("datetime64[D]"))
    if hasattr(value, "tolist"):
        return _prepared(value.tolist(), path, transport)
    if isinstance(value, (list, tuple, range)):
        return [_prepared(item, f"{path}[{place}]", transport) for place, item in enumerate(value)]
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if value is None or isinstance(value, (str, bool, int, float)):
        return value
    raise InputError(Fault(path, f"a spec cannot hold a {type(value).__name__}"))


class _Reader:
    """Reads YAML as the server does. PyYAML's own rules would make the product 007 a 7, and the fund NO a False."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._nodes = 0

    def mapping(self, node: yaml.MappingNode, path: str, depth: int) -> Json:
        block: Json = {}
        merged: Json = {}
        for key, value in node.value:
            name = key.value
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(Fault(path, f"line {key.start_mark.line + 1}: a key must be a name"))
            if name in block:
                raise InputError(Fault(_below(path, name), f"line {key.start_mark.line + 1}: is given twice"))
            sources = value.value if isinstance(value, yaml.SequenceNode) else [value]
            if name == "<<" and all(isinstance(source, yaml.MappingNode) for source in sources):
                for source in sources:
                    merged = self._value(source, path, depth + 1) | merged
            elif name == "file" and isinstance(value, yaml.ScalarNode) and value.value:
                block[name] = self._file(value, path)
            else:
                block[name] = self._value(value, _below(path, name), depth + 1)
        return merged | block

    def _file(self, node: yaml.ScalarNode, path: str) -> object:
        if path.rpartition(".")[2] in NAMED_SHARES:
            return _scalar(node)

        # A spec written on Windows has backslashes.
        as_written = self._folder / node.value
        return as_written if os.path.exists(as_written) else self._folder / node.value.replace("\\", "/")

    def _value(self, node: yaml.Node, path: str, depth: int) -> Any:
        self._nodes += 1
        if self._nodes > MOST_NODES or depth > MOST_DEPTH:
            raise InputError(Fault("", f"a spec may have at most {MOST_NODES:,} values, and {MOST_DEPTH} levels"))
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, path, depth)
        if isinstance(node, yaml.ScalarNode):
            return _scalar(node)
        return [self._value(item, f"{path}[{place}]", depth + 1) for place, item in enumerate(node.value)]


def _scalar(node: yaml.ScalarNode) -> object:
    """The server reads any text by its field's type, so 007 and 95% stay text."""
    text: str = node.value
    if node.style:
        return text
    if text in PLAIN_WORDS:
        return PLAIN_WORDS[text]
    if WHOLE_NUMBER.fullmatch(text):
        return int(text)
    if not DECIMAL_NUMBER.fullmatch(text):
        return text
    if repr(float(text)) == text:
        return float(text)
    number = _WrittenNumber(text)
    number.text = text
    return number
