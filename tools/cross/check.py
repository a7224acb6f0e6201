"""Compile the kernels' C for another platform, run it under an emulator, and check it with SciPy.

    python tools/cross/check.py aarch64 | mingw | clang-cl

`clang-cl` is Clang in its MSVC mode. It takes the flags that setup.py gives MSVC, and the same
branches of the source, but it is not MSVC. The tools come from Debian, on x86-64.
"""

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from scipy import linalg, special, stats

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1] / "cext/wearcast_kernels/src"
SETUP = runpy.run_path(str(HERE.parents[1] / "setup.py"))
ARM, MINGW = "aarch64-linux-gnu-gcc", "x86_64-w64-mingw32-gcc"
# The linker, the emulator, and the Debian packages that hold them.
TARGETS = {
    "aarch64": (ARM, "qemu-aarch64", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user"),
    "mingw": (MINGW, "wine", "gcc-mingw-w64-x86-64-win32 wine wine64"),
    "clang-cl": (MINGW, "wine", "clang gcc-mingw-w64-x86-64-win32 wine wine64"),
}
TOLERANCE = 1e-9  # relative: that of a random threshold, the loosest of the kernels


def compile_command(target: str, source: Path, out: Path) -> list[str | Path]:
    if target != "clang-cl" or source.parent == HERE:
        flags = [*SETUP["UNIX_FLAGS"], "-fopenmp-simd", "-Wall", "-Werror", f"-I{SOURCE}"]
        return [TARGETS[target][0], *flags, "-c", source, "-o", out]
    as_cpp = source.name in SETUP["CPP_FOR_MSVC"]
    flags = ["/TP", *SETUP["MSVC_CPP"]] if as_cpp else SETUP["MSVC_C"]
    # Warnings name the extensions that Clang accepts and MSVC does not.
    strict = ["-Wgnu", "-Wvla", "-Wc99-extensions", "-Wno-unknown-pragmas", "/WX"]
    headers = ["/imsvc", "/usr/x86_64-w64-mingw32/include", f"/FI{HERE / 'msvc.h'}", f"/I{SOURCE}"]
    clang = ["clang", "--driver-mode=cl", "--target=x86_64-pc-windows-msvc", "/O2", "/GS-", "/Zl"]
    return [*clang, *flags, *strict, *headers, "/c", f"/Fo{out}", "--", source]


def numbers(target: str, folder: Path) -> dict[str, dict[str, np.ndarray]]:
    """What numbers.c prints on the target, by vector path and name."""
    linker, emulator, _ = TARGETS[target]
    sources = [HERE / "numbers.c", *SOURCE.glob("*/*.c")]
    objects = [folder / f"{source.parent.name}-{source.stem}.o" for source in sources]
    commands = [compile_command(target, *pair) for pair in zip(sources, objects, strict=True)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(subprocess.check_call, commands))
    program = folder / "numbers.exe"
    # MSVC and mingw-w64 have different names for the function that probes a large stack frame.
    libraries = ["-lm", *(["-Wl,--defsym=__chkstk=___chkstk_ms"] if target == "clang-cl" else [])]
    subprocess.check_call([linker, "-static", *objects, *libraries, "-o", program])
    wine = {"WINEPREFIX": str(HERE.parents[1] / "build/wine"), "WINEDEBUG": "-all"}
    wine["WINEDLLOVERRIDES"] = "mscoree,mshtml="  # or Wine offers to download .NET and a browser
    Path(wine["WINEPREFIX"]).mkdir(parents=True, exist_ok=True)
    printed = subprocess.check_output([emulator, program], env=os.environ | wine, text=True)
    rows: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for path, name, *values in map(str.split, printed.splitlines()):
        rows[path][name] = np.array(values, dtype=float)
    return rows


def hitting_times(given, found):
    shape, distance, few = given["shape"], given["distance"], given["few"]
    yield "cdf", found["cdf"], special.gammaincc(shape, distance)
    yield "sf", found["sf"], special.gammainc(shape, distance)
    yield "ppf", special.gammaincc(found["ppf"], distance), given["chance"]
    yield "edges", found["edges"], np.array([np.nan, np.nan, 0, np.nan, 1, 1])
    # From a level of zero, a gamma threshold gives a beta distribution.
    share = 1 / (1 + given["rate"] * 0.25)
    yield "random-cdf", found["random-cdf"], special.betainc(64, few, share)
    chances = special.betainc(64, found["random-ppf"], share)
    yield "random-ppf", chances, given["chance"][: few.size]


def ensembles(given, found):
    mean, variance, weight = given["mean"], given["variance"], given["spread"]
    eye = np.eye(given["change"].size)
    errors = 2 * eye - np.eye(len(eye), k=1) - np.eye(len(eye), k=-1)
    densities = [
        stats.multivariate_normal.logpdf(given["change"] - m, cov=v * eye + n * errors + s**2)
        for m, v, n, s in zip(mean, variance, given["noise"], given["spread"], strict=True)
    ]
    yield "normal-history", found["normal-history"], np.array(densities)
    distance, time = 9, 4
    first_passage, wear = (distance / variance) ** 2, variance * time**2
    lives = [
        special.gammaincc(mean * time, variance * distance),
        stats.invgauss.cdf(time, distance / mean / first_passage, scale=first_passage),
        stats.invgauss.sf(distance, time / (wear * mean), scale=wear * mean**2),
    ]
    cdfs = np.average(lives, axis=1, weights=weight)
    yield "mixtures", found["mixtures"], np.array([*cdfs, time, time, time])


def chains(given, found):
    states = found["chain-end"].size
    generator = given["rates"].reshape(states, states) * (1 - np.eye(states))
    generator -= np.diag(generator.sum(axis=1))
    both = np.block([[3 * generator, np.eye(states)], [np.zeros((states, 2 * states))]])
    at_end, mean = np.split(linalg.expm(both)[0], 2)  # Van Loan (1978)
    yield "chain-end", found["chain-end"], at_end
    yield "chain-mean", found["chain-mean"], mean


def resampling(given, found):
    levels = given["levels"].reshape(2, -1)
    kept = given["chosen"].reshape(levels.shape[1], -1).T == 1
    slopes = np.array([x @ y / (x @ x) for x, y in (np.diff(levels[:, rows]) for rows in kept)])
    yield "resampling", found["resampling"], np.hypot(2 * slopes - 1, 3)


def comparisons(rows):
    """The name of each check, what the target gave, and what it should have."""
    plain, scalar = rows["plain"], rows["scalar"]
    for check in (hitting_times, ensembles, chains, resampling):
        yield from check(rows["given"], plain)
    for check in (hitting_times, ensembles):
        for name, found, expected in check(rows["given"], scalar):
            yield f"{name}, scalar", found, expected
    # This approximation has no closed form.
    yield "noisy-history, plain against scalar", plain["noisy-history"], scalar["noisy-history"]


def main(target: str) -> None:
    linker, emulator, packages = TARGETS[target]
    if not all(map(shutil.which, [linker, emulator, *(["clang"] if target == "clang-cl" else [])])):
        sys.exit(f"{target} needs these Debian packages: {packages}")
    with tempfile.TemporaryDirectory() as folder:
        rows = numbers(target, Path(folder))
    count = 0
    for name, found, expected in comparisons(rows):
        nan_is_meant = name.startswith("edges")
        np.testing.assert_allclose(found, expected, TOLERANCE, 1e-300, nan_is_meant, name)
        count += found.size
    print(f"{target}: {count} results agree to {TOLERANCE:g}")


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in TARGETS:
        sys.exit(__doc__)
    main(sys.argv[1])
