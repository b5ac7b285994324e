"""A multilayer perceptron, fitted by AdamW, and written as `analysis/network.rs` reads it."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from .sound import Array, Chance

MAX_DEVIATIONS = 5
# Inputs, and the gradient of the loss as a function of the outputs.
Batch = tuple[Array, Callable[[Array], Array]]


def to_bfloat16(values: Array) -> Array:
    return np.asarray((np.asarray(values, np.float32).view(np.uint32) + 0x8000) >> 16, "<u2")


def rounded(values: Array) -> Array:
    return np.asarray((to_bfloat16(values).astype(np.uint32) << 16).view(np.float32))


def softmax(logits: Array) -> Array:
    powers = np.exp(np.maximum(logits - logits.max(axis=-1, keepdims=True), -60))
    return np.asarray(powers / powers.sum(axis=-1, keepdims=True))


def logistic(logits: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * logits))


class Network:
    def __init__(self, chance: Chance, examples: Array, widths: list[int]) -> None:
        self.chance, self.sizes = chance, [examples.shape[1], *widths]
        self.means = rounded(examples.mean(axis=0, dtype=np.float64))
        self.scales = rounded(1 / (examples.std(axis=0, dtype=np.float64) + 1e-3))
        # A layer's last row is its biases.
        self.layers = [
            np.vstack([chance.standard_normal((inputs, outputs)) / np.sqrt(inputs), np.zeros(outputs)]).astype(
                np.float32
            )
            for inputs, outputs in zip(self.sizes, widths)
        ]

    def activations(self, inputs: Array, noise: float = 0, dropout: float = 0) -> list[Array]:
        values = [np.clip((inputs - self.means) * self.scales, -MAX_DEVIATIONS, MAX_DEVIATIONS)]
        if noise:
            values[0] += (noise * 12**0.5) * (self.chance.random(inputs.shape, np.float32) - 0.5)
        for layer in self.layers[:-1]:
            hidden = np.maximum(values[-1] @ layer[:-1] + layer[-1], 0)
            if dropout:
                hidden *= (self.chance.random(hidden.shape, np.float32) > dropout) / np.float32(1 - dropout)
            values.append(hidden)
        return [*values, values[-1] @ self.layers[-1][:-1] + self.layers[-1][-1]]

    def __call__(self, inputs: Array) -> Array:
        return self.activations(inputs)[-1]

    def fit(
        self, batches: Iterable[Batch], steps: int, rate: float, decay: float, noise: float, dropout: float
    ) -> None:
        moments = [(np.zeros_like(layer), np.zeros_like(layer)) for layer in self.layers]
        for step, (inputs, gradient_of) in zip(range(1, steps + 1), batches):
            *values, outputs = self.activations(inputs, noise, dropout)
            error: Array = gradient_of(outputs).astype(np.float32)
            pace = rate * min(step / 200, 1) * float(0.5 + 0.5 * np.cos(np.pi * step / steps))
            for depth in reversed(range(len(self.layers))):
                layer, (first, second) = self.layers[depth], moments[depth]
                gradient = np.vstack([values[depth].T @ error, error.sum(axis=0)])
                if depth:
                    error = (error @ layer[:-1].T) * (values[depth] > 0) / np.float32(1 - dropout)
                first += 0.1 * (gradient - first)
                second += 0.01 * (gradient**2 + 1e-20 - second)
                layer[:-1] *= 1 - pace * decay
                layer -= pace * first / np.sqrt(second / (1 - 0.99**step))
        self.layers = [rounded(layer) for layer in self.layers]

    def write(self, path: Path) -> None:
        numbers = [to_bfloat16(values).ravel() for values in (self.means, self.scales, *self.layers)]
        path.write_bytes(np.concatenate([np.array([len(self.sizes), *self.sizes], "<u2"), *numbers]).tobytes())
