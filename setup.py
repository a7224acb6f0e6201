"""Build the kernels: each `_NAME.pyx` is one extension, linked with the C files in `src/NAME/`.

WEARCAST_OPENMP=0 builds without threads. WEARCAST_CFLAGS come after our own flags, and so win.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

KERNELS = Path("cext/wearcast_kernels")
# These let loops with sqrt and with selects vectorise. Unlike -ffast-math they change no result.
UNIX_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math"]
# MSVC knows `restrict` only from C11 on, and gives vectors operators only in C++ (see src/pair.h).
MSVC_C, MSVC_CPP = ["/std:c11", "/utf-8"], ["/std:c++17", "/utf-8"]
CPP_FOR_MSVC = {"path_plain.c", "dense.c"}
# Links an extension and calls its entry point. Its body would need NumPy, which a build lacks.
IMPORT = """import importlib.util as util, sys
util.module_from_spec(util.spec_from_file_location(*sys.argv[1:]))"""


def extension(pyx: Path) -> Extension:
    folder = KERNELS / "src" / pyx.stem.lstrip("_")
    headers = [*(KERNELS / "src").rglob("*.h"), *KERNELS.glob("*.pxd")]
    return Extension(
        f"wearcast_kernels.{pyx.stem}",
        sources=[path.as_posix() for path in [pyx, *sorted(folder.glob("*.c"))]],
        depends=sorted(path.as_posix() for path in headers),
        include_dirs=[(KERNELS / "src").as_posix()],
    )


def failure_of(program: str, *arguments: str) -> str | None:
    """Why a Python program fails in a process of its own, or None if it succeeds."""
    command = [sys.executable, "-c", program, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode == 0:
        return None
    return (done.stderr.strip() or f"exit status {done.returncode}").splitlines()[-1]


class BuildKernels(build_ext):
    def links_with(self, flag: str) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text("#include <omp.h>\nint main(void){return !omp_get_max_threads();}\n")
            try:
                objects = self.compiler.compile([str(source)], folder, extra_postargs=[flag])
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=[flag])
            except (CompileError, LinkError):
                return False
        return True

    def is_cross_compiling(self) -> bool:
        """Whether this Python cannot load even an empty library from this compiler."""
        with tempfile.TemporaryDirectory() as folder:
            source, library = Path(folder, "probe.c"), str(Path(folder, "probe.dll"))
            source.write_text("int probe(void){return 0;}\n")
            self.compiler.link_shared_object(self.compiler.compile([str(source)], folder), library)
            return failure_of("import ctypes, sys; ctypes.CDLL(sys.argv[1])", library) is not None

    def check_imports(self) -> None:
        """A linker lets a shared library lack a symbol, which would show only on first use."""
        for kernel in self.extensions:
            path = Path(self.get_ext_fullpath(kernel.name)).resolve()
            if (failure := failure_of(IMPORT, kernel.name, str(path))) is None:
                continue
            if self.is_cross_compiling():
                self.warn("the kernels are built for another machine, so they were not imported")
                return
            path.unlink()  # or the next build would take it for up to date
            raise LinkError(f"{kernel.name} was built, but cannot be imported: {failure}")

    def compile_as_cpp(self, kernel: Extension, flags: list[str]) -> None:
        for source in [Path(name) for name in kernel.sources if Path(name).name in CPP_FOR_MSVC]:
            inside = source.relative_to(KERNELS / "src")
            wrapper = Path(self.build_temp, "_".join(inside.parts)).with_suffix(".cpp")
            wrapper.parent.mkdir(parents=True, exist_ok=True)
            wrapper.write_text(f'#include "{inside.as_posix()}"\n')
            kernel.sources.remove(source.as_posix())
            kernel.depends.append(source.as_posix())
            kernel.extra_objects += self.compiler.compile(
                [str(wrapper)], self.build_temp, None, kernel.include_dirs, extra_postargs=flags
            )

    def build_extensions(self) -> None:
        threaded = os.environ.get("WEARCAST_OPENMP") != "0"
        added = shlex.split(os.environ.get("WEARCAST_CFLAGS", ""), posix=os.name != "nt")
        if self.compiler.compiler_type == "msvc":
            compiling, linking = [*MSVC_C, *(["/openmp"] if threaded else []), *added], []
            for kernel in self.extensions:
                self.compile_as_cpp(kernel, [*MSVC_CPP, *added])
        else:
            openmp = ["-fopenmp"] if threaded and self.links_with("-fopenmp") else []
            compiling = [*UNIX_FLAGS, *(openmp or ["-fopenmp-simd"]), *added]
            linking = [*openmp, *added]
        for kernel in self.extensions:
            kernel.extra_compile_args += compiling
            kernel.extra_link_args += linking
        super().build_extensions()
        # A sanitizer's library has to be loaded before Python starts.
        if not any("fsanitize" in flag for flag in added):
            self.check_imports()


if __name__ == "__main__":
    setup(
        ext_modules=[extension(pyx) for pyx in sorted(KERNELS.glob("_*.pyx"))],
        cmdclass={"build_ext": BuildKernels},
    )
