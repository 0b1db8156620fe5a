"""Prints what the files `npy` and `csv` hold as JSON, and saves the points again in NumPy's other ways."""

import csv
import json

import numpy as np


def main() -> None:
    array = np.load("npy")
    with open("csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    names = [column.removeprefix("re_") for column in rows[0] if column.startswith("re_")]
    report = {
        "type": str(array.dtype),
        "shape": array.shape,
        "array": np.stack([array.real, array.imag], axis=-1).tolist(),
        "names": names,
        "table": [[[float(row[part + name]) for part in ("re_", "im_")] for name in names] for row in rows],
    }
    print(json.dumps(report))
    np.save("by_columns.npy", np.asfortranarray(array))
    np.save("pairs.npy", array.view(float))
    np.savetxt("complex.txt", array)
    np.savetxt("pairs.txt", array.view(float), delimiter=",")


if __name__ == "__main__":
    main()
