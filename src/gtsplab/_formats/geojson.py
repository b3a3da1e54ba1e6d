"""Street networks from the lines of a GeoJSON file."""

import json
import re
import warnings
from typing import Any

from gtsplab._core.errors import InputError, file_error
from gtsplab._core.files import FilePath
from gtsplab._model.instance import Instance, from_tasks
from gtsplab._model.streets.building import tasks_of_table
from gtsplab._model.streets.options import StreetOptions
from gtsplab._model.streets.value_table import ValueTable, records_columns

SIGNATURE = re.compile(r'\s*\{\s*"')
_SPARSE_TAGS = ("name", "street", "oneway", "one_way", "junction", "required", "reverse_cost")


def parse_geojson(path: FilePath, text: str, name: str, options: StreetOptions) -> Instance:
    features = _features(path, text)
    numbers = [number for number, feature in enumerate(features, 1) if _is_line(feature)]
    if not numbers:
        raise file_error(path, None, "there is no feature with a LineString or a MultiLineString")
    if len(numbers) < len(features):
        warnings.warn(f"{path}: features that are no lines are ignored: {len(features) - len(numbers)}", stacklevel=2)

    def error(row: int | None, cause: str) -> InputError:
        return file_error(path, None, cause if row is None else f"feature {numbers[row]}: {cause}")

    lines = [features[number - 1] for number in numbers]
    properties = [line.get("properties") or {} for line in lines]
    for row, values in enumerate(properties):
        if not isinstance(values, dict):
            raise error(row, "its properties are not an object")
    columns = records_columns(properties) | {"geometry": [line["geometry"] for line in lines]}
    # A tag of a map that only some lines have, such as from or length, is not what its name suggests here.
    if not {"cost", "u"} & columns.keys():
        sparse = [tag for tag, values in columns.items() if tag not in _SPARSE_TAGS and None in values]
        for tag in sorted({"length", "length_m", "travel_time"}.intersection(sparse)):
            warnings.warn(str(error(columns[tag].index(None), f"it has no {tag}, so none is used")), stacklevel=2)
        columns = {tag: values for tag, values in columns.items() if tag not in sparse}
    return from_tasks(tasks_of_table(ValueTable(columns, error), options), name)


def _features(path: FilePath, text: str) -> list[Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise file_error(path, error.lineno, f"not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise file_error(path, None, "the JSON is nested too deeply, or has too long a number") from None
    if isinstance(document.get("features"), list):
        return document["features"]
    if "geometry" in document or "coordinates" in document:
        return [document if "geometry" in document else {"geometry": document}]
    raise file_error(path, None, "this is JSON, but not GeoJSON: it has no features")


def _is_line(feature: Any) -> bool:
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    return isinstance(geometry, dict) and geometry.get("type") in ("LineString", "MultiLineString")
