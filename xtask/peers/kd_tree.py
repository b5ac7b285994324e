"""Prints the time per search of SciPy's cKDTree, batched: the 8 nearest, with no weights, map or taboo."""

import sys
import time

import numpy as np
from scipy.spatial import cKDTree

if __name__ == "__main__":
    rows = np.fromfile(sys.argv[1], dtype="<f4").reshape(-1, 8).astype(float)
    searches = int(sys.argv[2])
    tree, targets = cKDTree(rows[:-searches]), rows[-searches:]
    passes = []
    for _ in range(3):
        began = time.process_time()
        tree.query(targets, k=8)
        passes.append(time.process_time() - began)
    print("figure mean_us", min(passes) / searches * 1e6)
