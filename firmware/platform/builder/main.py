"""PlatformIO's targets. The work is that of `make firmware`, so both give the same bytes."""

import sys
from collections.abc import Callable
from pathlib import Path

from SCons.Script import AlwaysBuild, Default, DefaultEnvironment

env = DefaultEnvironment()
root = Path(env.subst("$PROJECT_DIR"))
sys.path[:0] = [str(root / "host"), str(root / "codegen")]

from beltline.errors import BeltlineError  # noqa: E402
from beltline_codegen.firmware import build, describe, flashing  # noqa: E402

env.Replace(PROGNAME="firmware", PROGSUFFIX=".elf")
elf = Path(env.subst("$PROGPATH"))


def build_image() -> None:
    model = env.GetProjectOption("custom_model", "")
    image = build(
        env.subst("$BOARD"),
        model_header=root / model if model else None,
        extra_flags=env.Split(" ".join(env.GetProjectOption("build_flags", []))),
        description=describe(root),
    )
    print(image.warnings, end="", file=sys.stderr)
    image.copy_to(elf.parent)
    print(f"{elf.with_suffix('.bin').stat().st_size:,} bytes of flash, by {image.compiler}")


def upload_image() -> None:
    flashing.upload(elf, env.subst("$UPLOAD_PORT") or None)


def action(job: Callable[[], None], title: str) -> object:
    def run(**_: object) -> int:
        try:
            job()
        except BeltlineError as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
        return 0

    return env.VerboseAction(run, title)


# The build has its own cache, which knows better than SCons what has changed.
products = [str(elf.with_suffix(suffix)) for suffix in (".elf", ".bin", ".hex")]
image = AlwaysBuild(env.Command(products, [], action(build_image, "Building $TARGET")))
Default(env.Alias("buildprog", image))
env.AddPlatformTarget("upload", image, action(upload_image, "Flashing over SWD"), "Upload")
