"""Tracks the points in the folder `bertini` along its homotopy, and prints the result as JSON."""

import json
from pathlib import Path
from typing import Any

import bertini
import numpy as np
from bertini.nag_algorithm import HomotopySolver
from numpy.typing import NDArray

FOLDER = Path("bertini")


def system(name: str) -> Any:
    return bertini.parse.system((FOLDER / name).read_text(encoding="utf-8"))


def residuals(name: str, points: NDArray[np.complex128]) -> list[float]:
    functions = system(name)
    return [float(np.abs(functions.eval(point)).max()) for point in points]


def main() -> None:
    bertini.recording(False)
    bertini.random.set_random_seed(1)
    count, *parts = (FOLDER / "start").read_text().split()
    start = np.array(parts, float).view(np.complex128).reshape(int(count), -1)
    solver = HomotopySolver(system("input_move"), start.tolist(), system("input_target"))
    solver.solve()
    end = np.array([[complex(x) for x in point] for point in solver.nonsingular_solutions()])
    report = {
        "start_residual": max(residuals("input", start) + residuals("input_sliced", start)),
        "start_on_target": min(residuals("input_target", start)),
        "end_residual": max(residuals("input", end) + residuals("input_target", end)),
        "points": np.stack([end.real, end.imag], axis=-1).tolist(),
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main()
