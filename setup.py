"""Hand settings.ini to setuptools, and compile the kernels into a wheel."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from configparser import ConfigParser
from functools import partial
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


def ship(built: Path, level: str) -> int:
    """Compile for one level of processor, and return the exit code."""
    script = "import sys; sys.path.insert(0, ''); import illumination._compile as c; c.ship()"
    variables = {name: text for name, text in os.environ.items() if name[:6] != "NUMBA_"}
    with tempfile.TemporaryDirectory() as empty:
        variables |= {
            "NUMBA_CACHE_DIR": empty,
            "NUMBA_CPU_NAME": level,
            "NUMBA_CPU_FEATURES": "",
            "NUMBA_DISABLE_INTEL_SVML": "1",  # a library that the user may not have
            "ILLUMINATION_QUIET": "1",
        }
        return subprocess.call([sys.executable, "-B", "-c", script], cwd=built, env=variables)


class BuildWithKernels(build_py):
    """See nbs/hood/compile.ipynb. If this step fails, the package compiles at its first call."""

    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        built = Path(self.build_lib).resolve()
        for old in built.glob("illumination/_kernels-*.bin"):
            old.unlink()
        with ThreadPoolExecutor() as pool:
            if any(list(pool.map(partial(ship, built), ["x86-64-v3", "x86-64-v4"]))):
                self.warn("this wheel holds no machine code, so its first call will compile")


settings = ConfigParser()
settings.read(Path(__file__).with_name("settings.ini"), encoding="utf-8")
shared = settings.defaults()

setup(
    cmdclass={"build_py": BuildWithKernels},
    author=shared["author"],
    keywords=shared["keywords"].split(),
    install_requires=settings["requirements"]["install"].split(),
    extras_require={
        name: packages.split()
        for name, packages in settings["extras"].items()
        if name not in shared
    },
)
