"""What a user's config takes over from the default experiment. docs/config.md states these rules.

They work on the merged keys before any is checked, so they pass over whatever has not the form that they expect.
"""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from gtsplab._experiments.paper_tables import PAPER_TABLES, STANDARD_TABLES
from gtsplab._solvers.registry import SOLVERS

Keys = dict[str, Any]
_ROW_LIMITS = {"max_clusters", "max_published_time", "per_set"}
_SOLVER_KEYS = {"solver", "entry_point", "command"}


def focused(merged: Mapping[str, Any], own: Mapping[str, Any]) -> Keys:
    """`own` has the keys of the later files alone, and `merged` has them over the default's."""
    values = deepcopy(dict(merged))
    for name, table in _entries(own, "tables").items():
        if table.keys() & _ROW_LIMITS and "rows" not in table:
            values["tables"][name] = values["tables"][name] | {"rows": None}
    for name, variant in _entries(own, "variants").items():
        values["variants"][name] = _named_variant(name, values["variants"][name], variant)
    if _entries(own, "variants") or _entries(own, "comparisons"):
        _join_comparisons(values, own)
        _keep_only(values, _wanted_tables(values, own), own)
    return values


def _entries(values: Mapping[str, Any], group: str) -> dict[str, Keys]:
    """The group's entries that are not null."""
    found = values.get(group)
    return {name: keys for name, keys in found.items() if isinstance(keys, dict)} if isinstance(found, dict) else {}


def _listed_tables(variant: Keys) -> set[str] | None:
    tables = variant.get("tables")
    return set(map(str, tables)) if isinstance(tables, list | tuple) else None


def _named_variant(name: str, merged: Keys, own: Keys) -> Keys:
    if own.keys() & _SOLVER_KEYS:
        not_inherited = {"instead_of", "label", "tables", *_SOLVER_KEYS}
    elif name in SOLVERS and not merged.keys() & _SOLVER_KEYS:
        return merged | {"solver": name}
    else:
        not_inherited = {"instead_of"}
    return {key: value for key, value in merged.items() if key in own or key not in not_inherited}


def _named_tables(own: Mapping[str, Any]) -> set[str]:
    named = {*_entries(own, "tables"), *_entries(own, "comparisons")}
    for variant in _entries(own, "variants").values():
        named |= _listed_tables(variant) or set()
    return named


def _join_comparisons(values: Keys, own: Mapping[str, Any]) -> None:
    """A built-in variant runs in the user's comparisons, if the user names it and none of its usual tables."""
    comparisons = list(_entries(own, "comparisons"))
    for name, variant in _entries(own, "variants").items():
        usual = _listed_tables(values["variants"][name])
        if comparisons and usual and "tables" not in variant and not usual & _named_tables(own):
            values["variants"][name]["tables"] = comparisons


def _wanted_tables(values: Keys, own: Mapping[str, Any]) -> set[str]:
    named = _named_tables(own)
    wanted = set(named)
    for name in _entries(own, "variants"):
        listed = _listed_tables(values["variants"][name])
        usual = {*STANDARD_TABLES, *_entries(values, "comparisons")} if listed is None else listed
        if not usual & named:  # It would run nowhere.
            wanted |= usual & set(STANDARD_TABLES) or usual
    return wanted


def _keep_only(values: Keys, wanted: set[str], own: Mapping[str, Any]) -> None:
    """The papers' methods stay, as the baselines of their tables."""
    for group in ("tables", "comparisons"):
        for name in _entries(values, group).keys() - wanted:
            values[group][name] = None
    if isinstance(tables := values.setdefault("tables", {}), dict):
        tables |= {name: {} for name in PAPER_TABLES if name in wanted and name not in tables}
    for name, variant in _entries(values, "variants").items():
        solver = SOLVERS.get(str(variant.get("solver")))
        if solver and solver.ours and name not in _entries(own, "variants"):
            values["variants"][name] = None
