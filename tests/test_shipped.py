"""The wheel's machine code is used where it fits, and nowhere else. `.ci/install` builds it all."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from illumination import _compile

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(not _compile._is_tested(), reason="nothing is shipped here")

# These tests ship one small kernel.
NORMALISE = """
import numpy as np
from illumination.depth._descent import _normalise
vector = np.array([3.0, 4.0])
_normalise(vector)
print(*vector.round(12), "compiled" if _normalise.stats.cache_misses else "loaded")
"""


def python(folder, *arguments, **variables):
    variables = os.environ | {"PYTHONPATH": "", "NUMBA_CACHE_DIR": str(folder / "c")} | variables
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def build(folder, signatures):
    """Run the wheel's build step on a copy of the project."""
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "illumination", folder / "illumination", ignore=skipped)
    for name in "setup.py", "settings.ini", "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, folder)
    (folder / "illumination/_signatures.txt").write_text(signatures)
    return python(folder, "setup.py", "build_py", "--build-lib", "lib").stderr


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    build(folder, '["illumination.depth._descent:_normalise", "array(float64, 1d, C)"]')
    return folder / "lib"


@pytest.fixture
def site(built, tmp_path):
    return shutil.copytree(built, tmp_path / "site")


def outcome(site, before="", **variables):
    *values, word = python(site, "-c", before + NORMALISE, **variables).stdout.split()
    assert values == ["0.6", "0.8"]
    return word


def test_a_shipped_signature_loads_and_any_other_compiles(site):
    assert outcome(site) == "loaded"
    assert not list(site.rglob("*.nbi"))
    strided = NORMALISE.replace("[3.0, 4.0])", "[3.0, 9.0, 4.0])[::2]")
    assert python(site, "-c", strided).stdout == "0.6 0.8 compiled\n"


@pytest.mark.parametrize("switch", ["enable", "disable"])
def test_compiling_leaves_the_garbage_collector_as_it_was(site, switch):
    script = f"import gc; gc.{switch}(){NORMALISE}print(gc.isenabled())"
    printed = python(site, "-c", script, ILLUMINATION_COMPILE="1").stdout
    assert printed == f"0.6 0.8 compiled\n{switch == 'enable'}\n"


def test_a_kernel_that_compiles_can_call_a_shipped_one(site):
    script = NORMALISE.replace(
        "_normalise(v", "import numba; numba.njit(lambda v: _normalise(v))(v"
    )
    assert python(site, "-c", script).stdout == "0.6 0.8 loaded\n"


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("_kernels-*.bin", lambda old: old[:999] + bytes([old[999] ^ 1]) + old[1000:]),
        ("_kernels-*.bin", lambda old: b""),
        ("geometry/_walk.py", lambda old: old + b"\n"),
    ],
    ids=["one bit", "empty", "stale"],
)
def test_damaged_or_stale_code_is_not_loaded(site, name, change):
    for path in (site / "illumination").glob(name):
        path.write_bytes(change(path.read_bytes()))
    assert outcome(site) == "compiled"


def test_a_processor_without_avx_512_gets_only_its_own_level(site):
    before = (
        "import numba, llvmlite.binding as b; has = b.get_host_cpu_features();"
        "has['avx512vl'] = False; b.get_host_cpu_features = lambda: has"
    )
    assert outcome(site, before) == "loaded"
    own, other = sorted(site.rglob("_kernels-*.bin"))
    shutil.copy(other, own)
    assert outcome(site, before) == "compiled"


@pytest.mark.parametrize(
    "before",
    [
        "import numba; numba.__version__ += '1'",
        "import llvmlite, numba; llvmlite.__version__ += '1'",
        "import numba, sysconfig; sysconfig.get_config_vars()['SOABI'] = 'cpython-311-darwin'",
        "import numba, llvmlite.binding as b; has = b.get_host_cpu_features();"
        "has['fma'] = False; b.get_host_cpu_features = lambda: has",
        "import os; os.environ['ILLUMINATION_COMPILE'] = '1'",
    ],
    ids=["numba", "llvmlite", "platform", "processor", "on request"],
)
def test_it_compiles_where_the_code_was_not_made_for(site, before):
    assert outcome(site, before) == "compiled"


def test_a_build_that_fails_to_compile_still_gives_a_package(tmp_path):
    assert "holds no machine code" in build(tmp_path, '["illumination:no_such_kernel"]')
    assert outcome(tmp_path / "lib") == "compiled"
