"""Lets PlatformIO build without its registry, by giving it the SCons that pip installed."""

import json
import shutil
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

from platformio.dependencies import get_core_dependencies
from platformio.package.manager.core import get_core_package_dir
from platformio.package.manager.tool import ToolPackageManager
from platformio.public import PlatformBase
from semantic_version import SimpleSpec, Version

PACKAGE = "tool-scons"
LAUNCHER = "import SCons.Script\n\nSCons.Script.main()\n"


def provide_scons() -> None:
    """If pip has no SCons of the version that PlatformIO wants, PlatformIO fetches its own."""
    try:
        scons = distribution("SCons")
    except PackageNotFoundError:
        return
    major, minor, patch = scons.version.split(".")[:3]
    version = f"{major}.{major}{minor:0>2}{patch:0>2}.0"  # as PlatformIO numbers it
    if Version(version) not in SimpleSpec(get_core_dependencies()[PACKAGE]):
        return
    manager = ToolPackageManager()
    folder = Path(manager.package_dir) / PACKAGE
    shutil.copytree(str(scons.locate_file("SCons")), folder / "SCons", dirs_exist_ok=True)
    identity = {"name": PACKAGE, "version": version}
    record = {**identity, "type": "tool", "spec": {"owner": "platformio", "name": PACKAGE}}
    (folder / "scons.py").write_text(LAUNCHER)
    (folder / "package.json").write_text(json.dumps(identity))
    (folder / ".piopm").write_text(json.dumps(record))


class BeltlinePlatform(PlatformBase):
    def configure_default_packages(self, options: dict[str, object], targets: list[str]) -> None:
        if get_core_package_dir(PACKAGE, auto_install=False) is None:
            provide_scons()
        super().configure_default_packages(options, targets)
