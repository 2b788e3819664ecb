"""Writes files with NumPy, h5py, SciPy, gvar and pyerrors, and beside them the values that each must give.

Usage: write_samples.py FOLDER
"""

import bz2
import json
import sys
from pathlib import Path
from typing import Any

import gvar
import h5py
import numpy as np
import pyerrors as pe
import scipy.io
from numpy.typing import NDArray

Samples = NDArray[Any]
CONFIGS, TIMES = 30, 12

folder = Path(sys.argv[1])
random = np.random.default_rng(5)
expected: dict[str, dict[str, Any]] = {}


def correlator(*axes: int) -> Samples:
    noise = random.normal(size=(CONFIGS, *axes, TIMES)).cumsum(axis=-1)
    return np.exp(-0.4 * np.arange(TIMES)) * (1 + 0.02 * noise)


def expect(file: str, correlators: dict[str, Samples], **more: Any) -> str:
    values = {name: [repr(float(v)) for v in rows.ravel()] for name, rows in correlators.items()}
    expected[file] = {"Values": values, **more}
    return str(folder / file)


def elements(name: str, matrix: Samples) -> dict[str, Samples]:
    return {f"{name}.{i}.{j}": matrix[:, i, j] for i, j in np.ndindex(matrix.shape[1:3])}


def write_numpy(a: Samples, b: Samples, matrix: Samples) -> None:
    for dtype in ["<f8", ">f8", "<f2", "<f4", ">f4", "<c16", ">c8"]:
        name = dtype.replace("<", "little_").replace(">", "big_")
        array = (a + 1e-3j * b if "c" in dtype else a).astype(dtype)
        np.save(expect(f"{name}.npy", {name: array.real}), array)
    for version in [2, 3]:
        with open(expect(f"v{version}.npy", {f"v{version}": a}), "wb") as file:
            np.lib.format.write_array(file, a, version=(version, 0))
    np.save(expect("fortran.npy", {"fortran": a}), np.asfortranarray(a))
    np.save(expect("transposed.npy", {"transposed": a}), a.T)
    np.save(expect("V.npy", elements("V", matrix)), np.asfortranarray(matrix))
    np.save(expect("W.npy", elements("W", matrix)), np.moveaxis(matrix, -1, 1))
    np.savez(expect("plain.npz", {"a": a, "b": b}, FirstT=1), a=a, b=b, t=np.arange(1, TIMES + 1), beta=6.0, note="x")
    np.savez_compressed(expect("packed.npz", {"packed": a}), a)
    np.savetxt(expect("bare.txt", {"bare": a}), a, header="a comment", footer="the end")
    np.savetxt(expect("comma.csv.gz", {"comma": a}), a, delimiter=",")
    np.savetxt(expect("tab.tsv.bz2", {"tab": a}), a, delimiter="\t")
    columns = np.column_stack([np.tile(np.arange(2, TIMES + 2), CONFIGS), a.ravel(), b.ravel()])
    np.savetxt(expect("columns.txt", {"columns": a}, FirstT=2), columns)
    np.save(expect("columns.npy", {"columns": a}, FirstT=2), columns)
    expect("each.*.npy", {"each": a})
    for config, row in enumerate(a):
        np.save(folder / f"each.{5 * config}.npy", row)


def write_hdf5(a: Samples, b: Samples, matrix: Samples) -> None:
    with h5py.File(expect("axes.h5", elements("V", matrix) | elements("labelled", matrix)), "w") as file:
        file["V"] = file["labelled"] = matrix.transpose(1, 2, 3, 0)
        for axis, label in enumerate(["sink", "source", "time", "config"]):
            file["labelled"].dims[axis].label = label
    with h5py.File(expect("times.h5", {"light/a": a, "light/b": b}, FirstT=3), "w") as file:
        file.update({"light/a": a, "light/b": np.stack([b, 0 * b], axis=-1), "t": np.arange(3, TIMES + 3)})
        file["masses"] = [0.1, 0.2, 0.3]
    with h5py.File(expect("groups.h5", {"pion": a, "kaon": b}), "w") as file:
        for config in range(CONFIGS):
            file[f"cfg_{5 * config}/pion"], file[f"kaon/{5 * config}"] = a[config], b[config]


def write_matlab(a: Samples, b: Samples, matrix: Samples) -> None:
    cell = np.empty(2, dtype=object)
    cell[:] = [a, b]
    content = {"V": matrix, "s": {"z": a + 1e-3j * b, "beta": 6.0, "note": "text"}, "c": cell, "t": np.arange(TIMES)}
    wanted = elements("V", matrix) | {"s/z": a, "c/1": a, "c/2": b}
    scipy.io.savemat(expect("v6.mat", wanted), content)
    scipy.io.savemat(expect("v7.mat", wanted), content, do_compression=True)
    # As MATLAB's -v7.3 does it: a user block with its header, and each array with its axes reversed.
    path = expect("v73.mat", elements("V", matrix))
    with h5py.File(path, "w", userblock_size=512) as file:
        file["V"] = np.rec.fromarrays([matrix.T, 0 * matrix.T], names="real,imag")
        file["V"].attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as start:
        start.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def write_gvar(a: Samples, b: Samples) -> None:
    """gvar has no writer for samples, so its own reader says what the text means."""
    text = "".join(
        f"a {' '.join(map(repr, x))}\nb {y}\n\n# next\nc {tuple(x)}\nd {','.join(map(repr, y))}\n"
        for x, y in zip(a.tolist(), b.tolist(), strict=True)
    )
    (folder / "gvar.txt").write_text(text)
    dataset = gvar.dataset.Dataset(str(folder / "gvar.txt"))
    samples = {tag: np.array(rows) for tag, rows in dataset.items()}
    expect("gvar.txt", samples)
    Path(expect("gvar.bz2", samples)).write_bytes(bz2.compress(text.encode()))

    average = gvar.dataset.avg_data(dataset["a"])
    mean, covariance = gvar.mean(average), gvar.evalcov(average)
    moments = {"Mean": mean.tolist(), "Covariance": covariance.ravel().tolist()}
    np.savez(expect("means.npz", {}, **moments), mean=mean, cov=covariance)
    np.savetxt(expect("means.txt", {}, **moments), np.column_stack([np.arange(TIMES), mean, covariance]))


def write_pyerrors(a: Samples, b: Samples, matrix: Samples) -> None:
    def observables(samples: Samples) -> list[Any]:
        numbers = [range(2, 38, 2), [*range(1, 12), 40]]
        return [pe.Obs([column[:18], column[18:]], ["A|r1", "A|r2"], idl=numbers) for column in samples.T]

    def dump(content: Any, name: str, correlators: dict[str, Samples]) -> None:
        write = pe.input.json.dump_dict_to_json if isinstance(content, dict) else pe.input.json.dump_to_json
        write(content, expect(f"{name}.json.gz", correlators, Replicas=[18, 12], Tolerance=1e-14))

    tagged = pe.Corr(observables(b))
    tagged.tag, tagged.prange = "rho", [3, 8]
    square = pe.Corr(np.array([[pe.Corr(observables(matrix[:, i, j])) for j in range(2)] for i in range(2)]))
    padded = np.pad(a, [(0, 0), (1, 2)], constant_values=np.nan)
    dump(pe.Corr(observables(a)), "corr", {"corr": a})
    dump([observables(a)], "list", {"list": a})
    dump(observables(a), "entries", {"entries": a})
    dump([pe.Corr(observables(a)), tagged, observables(a)[0]], "mixed", {"mixed.0": a, "rho": b})
    dump(square, "square", elements("square", matrix))
    dump(pe.Corr(observables(a), padding=[1, 2]), "padded", {"padded": padded})
    dump({"pion": pe.Corr(observables(a)), "heavy": {"Ds": tagged}}, "dictionary", {"pion": a, "heavy.Ds": b})


first, second, two_by_two = correlator(), correlator(), correlator(2, 2)
write_numpy(first, second, two_by_two)
write_hdf5(first, second, two_by_two)
write_matlab(first, second, two_by_two)
write_gvar(first, second)
write_pyerrors(first, second, two_by_two)
(folder / "expected").write_text(json.dumps(expected))
