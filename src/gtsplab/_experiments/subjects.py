"""The instances of an experiment: what is known of each before it is loaded, and how to load it."""

import glob
import hashlib
import json
import re
from pathlib import Path
from typing import Any, Literal

from gtsplab._core.errors import InputError
from gtsplab._core.files import write_bytes
from gtsplab._core.settings import Settings
from gtsplab._core.sources import source_hash
from gtsplab._experiments.catalogue import best_known, find_entry, find_entry_or_network, networks, verified
from gtsplab._experiments.download import Downloader, Source
from gtsplab._experiments.families.recipe import Recipe
from gtsplab._formats.detect import parse_text, read_instance
from gtsplab._formats.tsplib_writer import write_gtsplib
from gtsplab._kinds.registry import kind_modules
from gtsplab._model.instance import Instance, kind_name


class Subject(Settings):
    origin: Literal["gtsplib", "network", "file", "generated"]
    name: str
    n: int
    m: int
    identity: str  # What a record's key knows it by: a published fingerprint, or a hash of its file or its recipe.
    # It changes if our code may have come to build another instance from that. A job then compares the fingerprints of
    # its saved runs with the instance, and makes only those again that differ.
    built_by: str = ""
    best_known: float | None = None
    location: str = ""  # A path, or a recipe as JSON.

    @property
    def published(self) -> bool:
        return self.origin in ("gtsplib", "network")

    @property
    def slug(self) -> str:
        """A name that is safe in a path."""
        return f"{re.sub(r'[^A-Za-z0-9]+', '_', self.name)[:40]}-{self.identity[:8]}"


def published_subject(name: str) -> Subject:
    entry = find_entry_or_network(name)
    known: dict[str, Any] = {"name": entry.name, "n": entry.n, "m": entry.m, "identity": entry.fingerprint}
    if name in networks():  # The fingerprint is that of the graph, and not of the plain problem that is made of it.
        built_by = source_hash(*kind_modules("streets"))
        return Subject(origin="network", best_known=entry.best_known, built_by=built_by, **known)
    return Subject(origin="gtsplib", best_known=best_known(name).cost, **known)


def file_subjects(pattern: str) -> list[Subject]:
    """A file is known by its path, never by the name inside it."""
    paths = sorted(path for path in glob.glob(pattern, recursive=True) if Path(path).is_file())
    if not paths:
        raise InputError(f"no file matches {pattern!r}")
    return list(map(_file_subject, paths))


def _file_subject(path: str) -> Subject:
    instance = read_instance(path)
    identity = hashlib.sha256(Path(path).read_bytes()).hexdigest()[:32]
    built_by = instance.fingerprint + source_hash(*kind_modules(kind_name(instance)))
    return Subject(
        origin="file", name=path, n=instance.n, m=instance.m, identity=identity, built_by=built_by, location=path
    )


def generated_subject(recipe: Recipe) -> Subject:
    text = recipe.model_dump_json()
    identity = hashlib.sha256(text.encode()).hexdigest()[:32]
    return Subject(
        origin="generated",
        name=recipe.name,
        n=recipe.vertices,
        m=recipe.clusters,
        identity=identity,
        built_by=source_hash(Recipe.__module__),
        location=text,
    )


class Storage(Settings):
    """Where instances come from and where results go."""

    sources: tuple[Source, ...] = ()
    download_timeout: float = 5
    instances: str = "instances"
    results: str = "results"

    @property
    def missing_list(self) -> Path:
        return Path(self.instances, "missing.json")

    def missing(self) -> dict[str, str]:
        """The cause for each instance, and each file of a solver, that no source had when they were last asked."""
        return json.loads(self.missing_list.read_text()) if self.missing_list.exists() else {}


class Loader:
    def __init__(self, storage: Storage) -> None:
        self._folder = Path(storage.instances)
        self._downloader = Downloader(storage.sources, self._folder / "downloads", storage.download_timeout)

    def load(self, subject: Subject) -> Instance:
        """A published instance is built if need be, and always checked against its fingerprint."""
        if subject.origin == "file":
            return read_instance(subject.location)
        if subject.origin == "generated":
            return Recipe.model_validate_json(subject.location).generate()
        if subject.origin == "network":
            network = networks()[subject.name]
            return self._downloader.fetch(network.file, lambda name, text: verified(network, parse_text(name, text)))
        entry = find_entry(subject.name)
        path = self.gtsplib_path(entry.name)
        try:
            instance = verified(entry, read_instance(path))
        except InputError:
            instance = self._downloader.fetch(entry.file, lambda name, text: entry.build(parse_text(name, text)))
            write_gtsplib(instance, path)
        return instance

    def gtsplib_path(self, name: str) -> Path:
        return self._folder / "gtsplib" / f"{name}.gtsp"

    def fetch_data(self, file: str, sha256: str) -> None:
        """Put a text file that a solver needs into the folder of instances."""

        def checked(_: str, text: str) -> bytes:
            if hashlib.sha256(text.encode()).hexdigest() != sha256:
                raise InputError("it does not have the expected SHA-256")
            return text.encode()

        write_bytes(self._folder / file, self._downloader.fetch(file, checked))
