"""The open nodes of a search, kept in a file from which a later run goes on.

The transcript for a certificate lies beside it. Its name has the progress's digest, so a kill cannot part the two.
"""

import hashlib
from pathlib import Path
from typing import Literal
from zipfile import BadZipFile

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from gtsplab._core.errors import file_error
from gtsplab._core.files import replacing, require_writable, write_text
from gtsplab._search.compiled.problem import Problem
from gtsplab._solvers.exact.branching import Decision
from gtsplab._solvers.exact.transcript import Transcript

_DAMAGED = "this checkpoint is damaged, or from a later release; delete it to start anew"


class Progress(BaseModel):
    """Vertices, clusters and bounds are in the solver's own numbers."""

    model_config = ConfigDict(extra="forbid", defer_build=True)

    version: Literal[1] = 1
    tour: list[int]
    least_closed: int
    open_nodes: list[tuple[int, tuple[Decision, ...]]]  # The bound and the decisions of each.
    nodes: int
    seconds: float


class _Saved(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    progress: Progress
    digest: str  # Of the problem and the progress. A node that was lost or changed would spoil the proof.


class Checkpoint:
    def __init__(self, folder: str, problem: Problem, salt: int) -> None:
        """The file is named after the costs, the clusters and the `salt`, so one folder serves any number of runs."""
        self._problem_hash = hashlib.sha256(repr((salt, problem.symmetric, problem.depot, problem.forbidden)).encode())
        for array in (problem.start, problem.matrix):
            self._problem_hash.update(np.ascontiguousarray(array, "<i8").data)
        self._path = Path(folder, f"{self._problem_hash.hexdigest()[:32]}.json").expanduser()
        require_writable(self._path)

    def load(self) -> Progress | None:
        try:
            saved = _Saved.model_validate_json(self._path.read_bytes())
        except FileNotFoundError:
            return None
        except OSError as error:
            raise file_error(self._path, None, f"cannot read: {error.strerror or error}") from error
        except ValidationError:
            saved = None
        if saved is None or saved.digest != self._digest(saved.progress):
            raise file_error(self._path, None, _DAMAGED)
        return saved.progress

    def has_transcript(self, progress: Progress) -> bool:
        return self._transcript_path(progress).exists()

    def load_transcript(self, progress: Progress, transcript: Transcript) -> None:
        if not self.has_transcript(progress):
            cause = "this checkpoint was made without a certificate; go on without one, or use another folder"
            raise file_error(self._path, None, cause)
        try:
            transcript.load(self._transcript_path(progress))
        except (BadZipFile, KeyError, ValueError, OSError, EOFError, RuntimeError):
            raise file_error(self._path, None, f"the transcript of {_DAMAGED}") from None

    def save(self, progress: Progress, transcript: Transcript | None) -> None:
        path = self._transcript_path(progress)
        if transcript:
            with replacing(path) as temporary:
                transcript.save(temporary)
        write_text(self._path, _Saved(progress=progress, digest=self._digest(progress)).model_dump_json())
        self._delete_transcripts(but=path)

    def delete(self) -> None:
        self._path.unlink(missing_ok=True)
        self._delete_transcripts()

    def _transcript_path(self, progress: Progress) -> Path:
        return self._path.with_suffix(f".{self._digest(progress)[:16]}.zip")

    def _delete_transcripts(self, but: Path | None = None) -> None:
        for path in set(self._path.parent.glob(f"{self._path.stem}.*.zip")) - {but}:
            path.unlink(missing_ok=True)

    def _digest(self, progress: Progress) -> str:
        digest = self._problem_hash.copy()
        digest.update(
            repr(
                (
                    progress.tour,
                    progress.least_closed,
                    [(bound, [*map(tuple, decisions)]) for bound, decisions in progress.open_nodes],
                )
            ).encode()
        )
        return digest.hexdigest()
