"""maturin as a build backend, with the `slotmesh` command put into the package first.

maturin packs either a module or a program. Stations need the program: each would otherwise be an
interpreter. The settings `profile` and `features` reach both builds, as in
`pip wheel --config-settings profile=dev ./python`.
"""

import json
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

COMMAND = Path("slotmesh/bin/slotmesh")

Settings = Mapping[str, str]


def build_wheel(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    try:
        settings = _build_command(config_settings or {})
        return maturin.build_wheel(wheel_directory, settings, metadata_directory)
    finally:
        # An editable install of this folder keeps its command.
        if not any(Path("slotmesh").glob("_native*.so")):
            shutil.rmtree(COMMAND.parent, ignore_errors=True)


def build_editable(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    settings = _build_command(config_settings or {})
    return maturin.build_editable(wheel_directory, settings, metadata_directory)


def _build_command(settings: Settings) -> dict[str, list[str]]:
    """Returns the settings with which maturin finds the dependencies already built."""
    features = ["module", *settings.get("features", "").split()]
    shared = ["--profile", settings.get("profile", "release")]
    shared += ["--features", ",".join(f"slotmesh-python/{name}" for name in features)]
    packages = ["--package", "slotmesh", "--package", "slotmesh-python", "--bin", "slotmesh"]
    cargo = ["cargo", "build", "--message-format=json-render-diagnostics", *packages, *shared]
    messages = map(json.loads, subprocess.check_output(cargo).splitlines())
    built = next(it["executable"] for it in messages if it.get("executable"))
    COMMAND.parent.mkdir(exist_ok=True)
    COMMAND.unlink(missing_ok=True)
    shutil.copy(built, COMMAND)
    return {"maturin.build-args": [*maturin.get_maturin_pep517_args(settings), *shared]}
