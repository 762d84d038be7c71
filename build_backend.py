"""setuptools, with the libraries that setup.py needs to compile the kernels into a wheel.

They are not in pyproject.toml, since an editable install compiles nothing and need not wait.
"""

from typing import Any

from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    where = "sys_platform == 'linux' and platform_machine == 'x86_64'"
    needs = [f"{name}; {where}" for name in ("numba", "scipy")]
    return build_meta.get_requires_for_build_wheel(config_settings) + needs
