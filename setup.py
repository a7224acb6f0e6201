"""Build the kernels: each `_NAME.pyx` is one extension, linked with the C files in `src/NAME/`.

WEARCAST_OPENMP=0 builds without threads. WEARCAST_CFLAGS come after our own flags, and so win.
"""

import os
import shlex
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

KERNELS = Path("cext/wearcast_kernels")
# These let loops with sqrt and with selects vectorise. Unlike -ffast-math they change no result.
UNIX_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math"]


def extension(pyx: Path) -> Extension:
    folder = KERNELS / "src" / pyx.stem.lstrip("_")
    headers = [*(KERNELS / "src").rglob("*.h"), *KERNELS.glob("*.pxd")]
    return Extension(
        f"wearcast_kernels.{pyx.stem}",
        sources=[path.as_posix() for path in [pyx, *sorted(folder.glob("*.c"))]],
        depends=sorted(path.as_posix() for path in headers),
        include_dirs=[(KERNELS / "src").as_posix()],
    )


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

    def build_extensions(self) -> None:
        threaded = os.environ.get("WEARCAST_OPENMP") != "0"
        if self.compiler.compiler_type == "msvc":
            compiling, linking = ["/openmp"] if threaded else [], []
        else:
            linking = ["-fopenmp"] if threaded and self.links_with("-fopenmp") else []
            compiling = [*UNIX_FLAGS, *(linking or ["-fopenmp-simd"])]
        added = shlex.split(os.environ.get("WEARCAST_CFLAGS", ""))
        for kernel in self.extensions:
            kernel.extra_compile_args += compiling + added
            kernel.extra_link_args += linking + added
        super().build_extensions()


setup(
    ext_modules=[extension(pyx) for pyx in sorted(KERNELS.glob("_*.pyx"))],
    cmdclass={"build_ext": BuildKernels},
)
