"""Write HDF5 files with h5py, each beside a JSON file of what a reader must make of it.

Usage: write_samples.py FOLDER [--large]

samples.zip in this folder holds the small ones. --large adds those that need deep trees and heaps.
"""

import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Expected = dict[str, NDArray[Any]]
Writer = Callable[[h5py.File], Expected | str]

RANDOM = np.random.default_rng(1)
RE_IM = np.dtype([("re", "<f8"), ("im", "<f8")])


def numbers(*shape: int) -> NDArray[np.float64]:
    """Eighths, which are exact in float16 and short in JSON."""
    return RANDOM.integers(-999, 999, shape) / 8


def put(file: h5py.File, name: str, *shape: int, **options: Any) -> Expected:
    data = numbers(*shape)
    file.create_dataset(name, data=data, **options)
    return {name: data}


def creation_list() -> h5py.h5p.PropDCID:
    return h5py.h5p.create(h5py.h5p.DATASET_CREATE)


def storage(file: h5py.File) -> Expected:
    compact, early = creation_list(), creation_list()
    compact.set_layout(h5py.h5d.COMPACT)
    early.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    runs = np.repeat(numbers(4, 2), 20, axis=1)
    file.create_dataset("lzf", data=runs, compression="lzf")
    return (
        {"lzf": runs}
        | put(file, "contiguous", 3, 5)
        | put(file, "compact", 3, 5, dcpl=compact)
        | put(file, "chunked", 5, 7, chunks=(2, 3))
        | put(file, "early", 5, 7, chunks=(2, 3), dcpl=early)
        | put(file, "may_grow", 5, 7, chunks=(2, 3), maxshape=(9, 12))
        | put(file, "one_chunk", 3, 5, chunks=(3, 5), compression="gzip")
        | put(file, "all_filters", 5, 7, chunks=(4, 4), compression="gzip", shuffle=True, fletcher32=True)
    )


def types(file: h5py.File) -> Expected:
    expected: Expected = {}
    for dtype in ["<f2", "<f4", ">f4", "<f8", ">f8"]:
        expected |= put(file, f"float{dtype}", 2, 4, dtype=dtype)
    real, imaginary = numbers(2, 2, 4)
    file["complex"] = real + 1j * imaginary
    file["im_re"] = np.rec.fromarrays([imaginary, real], dtype=[("im", ">f4"), ("re", "<f8")])
    file["named_type"] = np.dtype("<f8")
    file.create_dataset("committed", data=real, dtype=file["named_type"])
    return expected | {"complex": real + 1j * imaginary, "im_re": real + 1j * imaginary, "committed": real}


def native_complex(file: h5py.File) -> Expected:
    data = numbers(2, 4) + 1j * numbers(2, 4)
    kind = h5py.h5t.COMPLEX_IEEE_F64LE
    dataset = h5py.h5d.create(file.id, b"z", kind, h5py.h5s.create_simple(data.shape))
    dataset.write(h5py.h5s.ALL, h5py.h5s.ALL, data, mtype=kind)
    return {"z": data}


def groups(file: h5py.File) -> Expected:
    expected = put(file, "light/π/p=0", 2, 4) | put(file, "with space", 2, 4)
    file["light/loop"] = file["light"]
    file["alias"] = h5py.SoftLink("/with space")
    file["hard"] = file["with space"]
    file["note"], file["beta"], file["numbers"] = "text", 6.0, np.ones((3, 3), int)
    file["t"] = expected["t"] = np.arange(-2, 2, dtype=">i2")
    file["empty"] = h5py.Empty("f8")
    file.create_group("ordered", track_order=True)
    for i in range(12):
        expected |= put(file, f"ordered/c{i}", 2, 3)
    return expected | {"hard": expected["with space"]}


def matrices(file: h5py.File) -> Expected:
    data = numbers(3, 2, 2, 5)
    file.create_dataset("V", data=data, chunks=(2, 1, 2, 3))
    file["time_second"] = data.transpose(0, 3, 1, 2)
    file["labelled"] = data.transpose(3, 1, 2, 0)
    for axis, label in enumerate(["t", "source", "sink", "config"]):
        file["labelled"].dims[axis].label = label
    return {name: file[name][()] for name in file}


def hadrons(file: h5py.File) -> Expected:
    expected: Expected = {}
    for i, (sink, source) in enumerate([("Gamma5", "Gamma5"), ("GammaTGamma5", "Gamma5"), ("GammaX", "GammaX")]):
        group = file.create_group(f"meson/meson_{i}")
        for extra in range(10 * (i == 1)):
            group.attrs[f"extra{extra}"] = extra
        text = h5py.string_dtype() if i == 2 else "S"
        group.attrs["gamma_snk"], group.attrs["gamma_src"] = np.array([sink], text), np.array([source], text)
        data = np.rec.fromarrays(numbers(2, 8), dtype=RE_IM)
        group.create_dataset("corr", data=data, chunks=(8,), fletcher32=True)
        expected[f"meson/{sink}.{source}"] = data["re"] + 1j * data["im"]
    return expected


def many_datasets(file: h5py.File) -> Expected:
    names = [f"{'long name ' * 20}{i}" for i in range(3000)]
    return {name: put(file, name, 2, 3)[name] for name in names}


def many_chunks(file: h5py.File) -> Expected:
    data = RANDOM.normal(size=(2500, 9))
    file.create_dataset("plain", data=data, chunks=(1, 5))
    file.create_dataset("packed", data=data, chunks=(1, 5), compression="gzip", fletcher32=True)
    file.create_dataset("lzf", data=data.round(1), compression="lzf", shuffle=True)
    return {"plain": data, "packed": data, "lzf": data.round(1)}


def unlimited(file: h5py.File) -> Expected:
    return (
        put(file, "rows", 5, 4, maxshape=(None, 4), chunks=(2, 4))
        | put(file, "middle", 3, 30, 3, maxshape=(4, None, 3), chunks=(1, 1, 2), compression="gzip")
        | put(file, "both", 5, 7, maxshape=(None, None), chunks=(2, 3))
        | put(file, "both_packed", 5, 7, maxshape=(None, None), chunks=(2, 3), fletcher32=True)
    )


def long_growth(file: h5py.File) -> Expected:
    """Enough chunks for super blocks, for data blocks in pages, and for a deep tree."""
    rows = put(file, "rows", 70_000, 2, maxshape=(None, 2), chunks=(1, 1))
    return rows | put(file, "both", 300, 40, maxshape=(None, None), chunks=(1, 1))


def scale_offset(file: h5py.File) -> str:
    put(file, "c", 3, 4, scaleoffset=3)
    return "scale-offset.*h5repack -f NONE"


def virtual(file: h5py.File) -> str:
    put(file, "source", 3, 4)
    layout = h5py.VirtualLayout((3, 4), "f8")
    layout[:] = h5py.VirtualSource(file["source"])
    file.create_virtual_dataset("c", layout)
    return "virtual datasets.*h5repack -l CONTI"


def external_link(file: h5py.File) -> str:
    file["c"] = h5py.ExternalLink("other.h5", "/c")
    return "links to other files"


def long_double(file: h5py.File) -> str:
    put(file, "c", 3, 4, dtype=np.longdouble)
    return "128-bit numbers"


def half_written(file: h5py.File) -> str:
    file.create_dataset("c", (4, 4), "f8", chunks=(1, 4))[:3] = 1
    return "only 3 of its 4 chunks were written"


def huge_and_empty(file: h5py.File) -> str:
    file.create_dataset("c", (10**6, 64), "f8")
    return "never written"


def cases(large: bool) -> Iterator[tuple[str, Writer, dict[str, Any]]]:
    writers: list[Writer] = [storage, types, groups, matrices, hadrons, unlimited, half_written]
    for writer in writers + [many_datasets, many_chunks, long_growth] * large:
        for version in ["earliest", "latest"] + ["v108", "v110"] * large:
            yield f"{writer.__name__}_{version}", writer, {"libver": version}
    for writer in [scale_offset, virtual, external_link, long_double, huge_and_empty]:
        yield writer.__name__, writer, {}
    yield "user_block", hadrons, {"userblock_size": 8192}
    for offsets, lengths in [(4, 8), (8, 4)] + [(4, 4)] * large:
        for writer in [matrices, hadrons] + [unlimited, storage] * large:
            yield f"sizes_{offsets}_{lengths}_{writer.__name__}", writer, {"sizes": (offsets, lengths)}
    if hasattr(h5py.h5t, "COMPLEX_IEEE_F64LE"):
        yield "native_complex", native_complex, {"libver": "latest"}


def created(path: Path, options: dict[str, Any]) -> h5py.File:
    if "sizes" not in options:
        return h5py.File(path, "w", **options)
    creation, access = h5py.h5p.create(h5py.h5p.FILE_CREATE), h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    creation.set_sizes(*options["sizes"])
    access.set_libver_bounds(h5py.h5f.LIBVER_EARLIEST, h5py.h5f.LIBVER_LATEST)
    return h5py.File(h5py.h5f.create(bytes(path), fcpl=creation, fapl=access))


def described(array: NDArray[Any]) -> dict[str, Any]:
    imaginary = array.imag.ravel().tolist() if np.iscomplexobj(array) else None
    return {"shape": array.shape, "re": array.real.ravel().tolist(), "im": imaginary}


def main() -> None:
    folder = Path(sys.argv[1])
    for name, writer, options in cases("--large" in sys.argv):
        with created(folder / f"{name}.h5", options) as file:
            expected = writer(file)
        if isinstance(expected, str):
            answer: dict[str, Any] = {"error": expected}
        else:
            answer = {"arrays": {key: described(array) for key, array in expected.items()}}
        (folder / f"{name}.json").write_text(json.dumps(answer) + "\n")


if __name__ == "__main__":
    main()
