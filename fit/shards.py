"""Examples are made in shards, each from its own seed, and kept so that an interrupted run goes on where it stopped."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from .sound import Array

Shard = dict[str, Array]


def keep(make: Callable[[int], Shard], folder: Path, number: int) -> Path:
    path = folder / f"{number}.npz"
    if not path.exists():
        draft = path.with_suffix(".draft.npz")
        np.savez(draft, allow_pickle=False, **make(number))
        draft.rename(path)
    return path


def gathered(make: Callable[[int], Shard], folder: Path, count: int) -> Shard:
    folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        shards = [dict(np.load(path)) for path in pool.map(partial(keep, make, folder), range(count))]
    return {name: np.concatenate([shard[name] for shard in shards]) for name in shards[0]}
