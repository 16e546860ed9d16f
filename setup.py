"""Builds the Cython core. Everything else is in pyproject.toml.

SELMAINT_CHECKED=1 turns bounds checks on; SELMAINT_SANITIZE=1 adds AddressSanitizer and UBSan.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("src/_selmaint")
SANITIZE = os.environ.get("SELMAINT_SANITIZE") == "1"
CHECKED = SANITIZE or os.environ.get("SELMAINT_CHECKED") == "1"
# Checked and plain builds must not reuse each other's files.
BUILD = "build/sanitized" if SANITIZE else "build/checked" if CHECKED else "build/plain"

if sys.platform == "win32":
    compile_flags, link_flags = ["/O2", "/std:c++17"], []
else:
    # No fused multiply-add: the same problem then gives the same plan on every processor.
    compile_flags, link_flags = ["-O2", "-g0", "-std=c++17", "-ffp-contract=off"], []
if SANITIZE:
    link_flags = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    compile_flags += ["-O1", "-g1", "-fno-wrapv", *link_flags]


def extension(name: str, source: str) -> Extension:
    return Extension(
        f"_selmaint.{name}",
        [source],
        # Cython rejects a language on its own generated module, whose suffix says it anyway.
        language="c++" if source.endswith(".pyx") else None,
        include_dirs=[str(CORE / "base")],
        depends=[str(header) for header in CORE.rglob("*.h")],
        define_macros=[("SELMAINT_CHECKED", "1")] if CHECKED else [],
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )


Path(BUILD).mkdir(parents=True, exist_ok=True)
setup(
    ext_modules=cythonize(
        [
            extension(".".join(s.relative_to(CORE).with_suffix("").parts), s.as_posix())
            for s in sorted(CORE.rglob("*.pyx"))
        ]
        # Cython generates this one: its memoryview support, once instead of in every module.
        + [extension("_cyutility", f"{BUILD}/_cyutility.cpp")],
        shared_utility_qualified_name="_selmaint._cyutility",
        build_dir=BUILD,
        include_path=["src"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
)
