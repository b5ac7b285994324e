"""Fits the model that gives a unit its kind, its place in a space of likeness, and its home on the map.

Likeness is learned by supervised contrastive loss (Khosla et al., Supervised Contrastive Learning, 2020).
"""

from collections.abc import Iterator

import numpy as np

from .kind_examples import GROUP
from .network import Batch, Network, softmax
from .recordings import DRUMS, KINDS
from .shards import Shard
from .sound import Array, Chance

SHARDS = 44
LIKENESS = 32
GROUPS_IN_A_BATCH = 64
TEMPERATURE = 0.15
# Where each kind gathers: dark to the left and bright to the right, short below and long above.
HOMES = {
    "kick": (-3.6, -2.4),
    "tom": (-2.4, -1.3),
    "percussion": (-0.6, -1.3),
    "rim": (-0.6, -2.8),
    "snare": (0.8, -1.9),
    "clap": (1.7, -2.8),
    "closed_hat": (3.2, -2.4),
    "open_hat": (3.6, -1.1),
    "cymbal": (3.4, 0.3),
    "bass": (-3.6, 0.6),
    "plucked": (-1.8, 1.2),
    "sustained": (0.2, 2.6),
    "voice": (2.0, 2.2),
    "texture": (3.6, 2.2),
}


def affinities(kinds: Array, sources: Array) -> Array:
    """For each example of a batch, the share of its neighbours that each of the others should be."""
    index = np.arange(len(kinds))
    same_kind, is_drum = kinds[:, None] == kinds, (kinds < len(DRUMS))[:, None]
    same_group, same_pair = (index[:, None] // size == index // size for size in (GROUP, 2))
    same_source = (sources[:, None] == sources) & (sources >= 0)
    weights = np.where(is_drum, same_pair + 0.12 * same_kind, same_group + 0.4 * same_source + 0.004 * same_kind)
    np.fill_diagonal(weights, 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)


def likeness_gradient(vectors: Array, wanted: Array) -> Array:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    directions = vectors / lengths
    errors = softmax(directions @ directions.T / TEMPERATURE - 100 * np.eye(len(vectors), dtype=np.float32)) - wanted
    gradient = (errors + errors.T) @ directions / TEMPERATURE
    return np.asarray((gradient - directions * np.sum(gradient * directions, axis=1, keepdims=True)) / lengths)


def home_gradient(places: Array, homes: Array, wanted: Array) -> Array:
    """That of stochastic neighbour embedding with a heavy-tailed kernel, and a pull toward the kind's home."""
    squares = np.sum(places**2, axis=1)
    kernel = 1 / (1 + 4 * np.maximum(squares[:, None] + squares - 2 * places @ places.T, 0))
    np.fill_diagonal(kernel, 0)
    forces = (wanted - kernel / kernel.sum(axis=1, keepdims=True)) * kernel
    forces += forces.T
    return np.asarray(8 * (places * forces.sum(axis=1, keepdims=True) - forces @ places) + 0.5 * (places - homes))


def batches(chance: Chance, examples: Shard) -> Iterator[Batch]:
    homes = np.array([HOMES[kind] for kind in KINDS], np.float32)
    # Every kind weighs nearly the same, however many examples it has.
    shares = np.bincount(examples["kinds"]) / len(examples["kinds"])
    balance = (shares * len(KINDS)) ** -0.7
    while True:
        groups = chance.integers(len(examples["kinds"]), size=GROUPS_IN_A_BATCH)
        kinds, sources = (np.repeat(examples[name][groups], GROUP) for name in ("kinds", "sources"))
        wanted = affinities(kinds, sources)

        def gradient(outputs: Array, kinds: Array = kinds, wanted: Array = wanted) -> Array:
            logits, vectors, places = np.split(outputs, [len(KINDS), len(KINDS) + LIKENESS], axis=1)
            truth = 0.97 * np.eye(len(KINDS))[kinds] + 0.03 / len(KINDS)
            parts = [
                balance[kinds, None] * (softmax(logits) - truth),
                likeness_gradient(vectors, wanted),
                0.3 * home_gradient(places, homes[kinds], wanted),
            ]
            return np.asarray(np.hstack(parts) / len(kinds))

        yield np.concatenate(examples["features"][groups]), gradient


def fit(examples: Shard) -> Network:
    chance = np.random.default_rng(1)
    network = Network(chance, np.concatenate(examples["features"]), [320, 192, len(KINDS) + LIKENESS + 2])
    network.fit(batches(chance, examples), steps=20_000, rate=0.003, decay=0.1, noise=0.3, dropout=0.1)
    return network
