"""gtsplab verify."""

from pathlib import Path
from typing import Annotated

import typer

from gtsplab._api.certificates import for_checker, read_by_checker, verified
from gtsplab._cli.console import print_json, say
from gtsplab._cli.options import AsJson, Columns, Degrees, Encoding, File, SheetName, file_options
from gtsplab._formats.detect import read_instance


def verify(
    file: File,
    certificate: Annotated[Path, typer.Argument(metavar="CERTIFICATE", show_default=False)],
    as_json: AsJson = False,
    encoding: Encoding = None,
    sheet: SheetName = None,
    column: Columns = None,
    degrees: Degrees = None,
) -> None:
    """Check a certificate, and say what it proves. If a step fails, name it and exit with 1."""
    is_table = sheet is not None or column or degrees is not None
    instance = None if is_table else read_by_checker(file)
    if instance is None:
        instance = for_checker(read_instance(file, file_options(encoding, sheet, column, degrees)))
        say("note", f"{file} is not plain TSPLIB, so gtsplab has read it for the checker")
    verdict = verified(instance, certificate)
    if as_json:
        print_json(verdict._asdict() | {"optimal": verdict.optimal})
    else:
        print(verdict)
