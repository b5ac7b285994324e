"""Fits the softmax regression in `analysis/rhythm/pattern.rs` and `loops.rs`, which chooses how a loop is counted."""

import numpy as np
from scipy import optimize

from .shards import Shard
from .sound import Array

SHARDS = 30
# Synthetic loops are tidier than real ones, so the weights are held back from certainty.
SHRINKAGE = 0.0005


def fit(examples: Shard) -> Array:
    """Makes likely, in each loop, the grids with the right tempo, and among them those with the right bars."""
    measures, right, counts = examples["measures"].astype(np.float64), examples["right"], examples["counts"]
    starts = np.cumsum(counts) - counts

    def pooled(scores: Array) -> tuple[float, Array]:
        """The mean over the loops of the log of the summed odds, and its gradient."""
        peaks = np.maximum.reduceat(scores, starts)
        odds = np.exp(scores - np.repeat(peaks, counts))
        sums = np.add.reduceat(odds, starts)
        return float(np.mean(peaks + np.log(sums))), odds / np.repeat(sums, counts) @ measures / len(counts)

    def loss(weights: Array) -> tuple[float, Array]:
        scores = measures @ weights
        every, tempo, bars = (pooled(np.where(right >= least, scores, -np.inf)) for least in range(3))
        value = every[0] - (tempo[0] + bars[0]) / 2 + SHRINKAGE * float(weights @ weights)
        return value, every[1] - (tempo[1] + bars[1]) / 2 + 2 * SHRINKAGE * weights

    return np.asarray(optimize.minimize(loss, np.zeros(measures.shape[1]), jac=True, method="L-BFGS-B").x)
