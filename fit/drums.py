"""Fits the logistic regression in `analysis/rhythm/drums.rs`, which tells where drums play alone."""

import numpy as np

from .network import logistic
from .shards import Shard
from .sound import Array

# Synthetic music is easier to tell apart than real music, so the weights are held back from certainty.
SHRINKAGE = 0.003


def fit(examples: Shard) -> Array:
    """The weights and then the bias, by Newton's method. Both classes weigh the same."""
    windows, truth = examples["windows"].astype(np.float64), examples["drums_alone"]
    means, deviations = windows.mean(axis=0), windows.std(axis=0)
    inputs = np.c_[(windows - means) / deviations, np.ones(len(windows))]
    balance = np.where(truth, 0.5 / truth.sum(), 0.5 / (~truth).sum())
    weights, penalty = np.zeros(inputs.shape[1]), SHRINKAGE * np.diag([*np.ones(len(means)), 0])
    for _ in range(30):
        chances = logistic(inputs @ weights)
        curvature = (inputs.T * balance * chances * (1 - chances)) @ inputs + penalty
        weights -= np.linalg.solve(curvature, inputs.T @ (balance * (chances - truth)) + penalty @ weights)
    slopes = weights[:-1] / deviations
    return np.asarray(np.r_[slopes, weights[-1] - slopes @ means])


def as_rust(weights: Array) -> str:
    return f"[{', '.join(f'{weight:.3f}' for weight in weights)}]\n"
