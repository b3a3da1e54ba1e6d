"""The vertices among which the clusters choose."""

from typing import NamedTuple

import numpy as np

from gtsplab._model.costs import Array, Indices


class Choices(NamedTuple):
    """In each row, the vertex may serve the cluster."""

    clusters: Indices
    vertices: Indices

    @classmethod
    def each_alone(cls, stops: Indices) -> "Choices":
        """For a tour that must visit all of them."""
        return cls(np.arange(len(stops)), stops)

    def only(self, rows: Indices) -> "Choices":
        return Choices(self.clusters[rows], self.vertices[rows])

    def missed_by(self, stops: Indices) -> "Choices":
        is_missed = ~np.isin(self.clusters, self.clusters[np.isin(self.vertices, stops)])
        return self.only(np.flatnonzero(is_missed))

    def best_rows(self, scores: Array) -> Indices:
        """For each cluster in turn, the first of its rows with the least score."""
        least = np.full(self.clusters.max(initial=0) + 1, np.inf)
        np.minimum.at(least, self.clusters, scores)
        rows = np.flatnonzero(scores == least[self.clusters])
        return rows[np.unique(self.clusters[rows], return_index=True)[1]]
