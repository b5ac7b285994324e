"""Fits the model that tells onsets from other peaks of the onset strength, and says how much earlier each began."""

from collections.abc import Iterator

import numpy as np

from .network import Batch, Network, logistic
from .shards import Shard
from .sound import Array, Chance

SHARDS = 60
# The second output counts in these seconds, and the error beyond which its loss is linear is a fifth of that.
OFFSET_UNIT = 0.05


def batches(chance: Chance, examples: Shard) -> Iterator[Batch]:
    while True:
        rows = chance.integers(len(examples["offsets"]), size=512)

        def gradient(outputs: Array, offsets: Array = examples["offsets"][rows]) -> Array:
            lateness = np.clip(outputs[:, 1] - offsets / OFFSET_UNIT, -0.2, 0.2)
            errors = np.c_[logistic(outputs[:, 0]) - np.isfinite(offsets), np.nan_to_num(lateness)]
            return np.asarray(errors / len(offsets))

        yield examples["features"][rows], gradient


def fit(examples: Shard) -> Network:
    chance = np.random.default_rng(2)
    network = Network(chance, examples["features"], [64, 64, 2])
    network.fit(batches(chance, examples), steps=24_000, rate=0.004, decay=0.1, noise=0.15, dropout=0.05)
    return network
