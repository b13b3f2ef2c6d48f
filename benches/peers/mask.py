"""Times SciPy's Gaussian filter and scikit-image's marching cubes, from a .npy mask to an STL file.

Usage: python3 benches/peers/mask.py target/tmp/organ.npy
"""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter
from skimage.measure import marching_cubes

RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def main(mask: Path) -> None:
    start = time.perf_counter()
    # A deviation of one voxel is that of polyfield's default radius.
    smooth = gaussian_filter(np.load(mask), 1.0, output=np.float32)
    vertices, faces, _, _ = marching_cubes(smooth, 0.5)
    records = np.zeros(len(faces), RECORD)
    records["corners"] = vertices[faces]
    header = bytes(80) + len(faces).to_bytes(4, "little")
    mask.with_suffix(".peer.stl").write_bytes(header + records.tobytes())
    print(f"{mask.name}: {time.perf_counter() - start:.2f} s, {len(faces)} triangles")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
