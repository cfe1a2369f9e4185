"""Building the belt's firmware from `firmware/image.toml`, with GCC or with the Clang in ziglang.

Building needs only the standard library and pyelftools, so PlatformIO's own Python can run it.
"""

from beltline_codegen.firmware.building import Image, build
from beltline_codegen.firmware.description import Description, describe
from beltline_codegen.firmware.toolchain import Toolchain, find_toolchain

__all__ = ["Description", "Image", "Toolchain", "build", "describe", "find_toolchain"]
