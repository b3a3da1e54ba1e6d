"""The headings of a table's columns."""

import re


def column_name(cell: str) -> str:
    """A heading without its unit, case or spacing."""
    return re.sub(r"[\s_-]+", "_", re.sub(r"[(\[].*[)\]]", "", cell).strip().lower())
