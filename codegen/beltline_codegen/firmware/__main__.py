"""`make firmware` and `make sizes`."""

import argparse
import sys
from pathlib import Path

from beltline.errors import BeltlineError
from beltline_codegen.firmware import build, describe


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m beltline_codegen.firmware", description=__doc__)
    parser.add_argument("boards", nargs="*", metavar="BOARD", help="by default, every board")
    parser.add_argument("--model", type=Path, help="a header written by `beltline codegen`")
    parser.add_argument("--toolchain", help="gcc or zig; by default gcc, if it is installed")
    parser.add_argument("--out", type=Path, help="by default .pio/build")
    parser.add_argument("--sizes", action="store_true", help="print sizes; exit 1 over a budget")
    return parser


def _run(options: argparse.Namespace) -> int:
    description = describe()
    out = options.out or description.root / ".pio" / "build"
    breaches = []
    for board in options.boards or description.boards:
        image = build(board, model_header=options.model, toolchain=options.toolchain)
        print(image.warnings, end="", file=sys.stderr)
        print(f"{image.copy_to(out / board)}, .bin and .hex, by {image.compiler}")
        if options.sizes:
            from beltline_codegen.firmware.sizes import describe_sizes, measure

            sizes = measure(image.elf)
            print(describe_sizes(sizes, description))
            breaches += [f"{board}: {line}" for line in sizes.breaches(description)]
    for line in breaches:
        print(line, file=sys.stderr)
    return 1 if breaches else 0


def main(arguments: list[str] | None = None) -> int:
    try:
        return _run(_parser().parse_args(arguments))
    except (BeltlineError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
