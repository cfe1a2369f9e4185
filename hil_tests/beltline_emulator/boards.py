"""How each board is wired, from its schematic."""

from dataclasses import dataclass, field

from beltline.errors import BeltlineError
from beltline_emulator.image import Image
from beltline_emulator.parts.idle_sensors import IdlePart


@dataclass(frozen=True)
class Board:
    """Pins go by name, and a number before them is their alternate function."""

    uart: tuple[str, int, str, str]
    """Controller, function, TX and RX."""
    spis: dict[str, tuple[int, str, str, str | None]]
    """Function, SCK, MOSI and MISO."""
    i2cs: dict[str, tuple[int, str, str]]
    """Function, SCL and SDA."""
    radio: tuple[str, str, str]
    """Select, IRQ and reset; the bus is SPI1."""
    led: str
    sensor_select: str | None = None
    """On SPI2. Without one, the sensor is on I2C1."""
    card_select: str | None = None
    """On SPI3."""
    gauge_bus: str | None = None
    bystanders: dict[str, IdlePart] = field(default_factory=dict)
    """The other parts on SPI2, by their select pins."""
    pulled_up: tuple[str, ...] = ()
    reserved: dict[str, str] = field(default_factory=dict)
    """Pins that must not be driven, and why."""
    inputs: dict[str, str] = field(default_factory=dict)
    """Pins that must not float, and the powered input that each one feeds."""
    on_usb: tuple[str, ...] = ()
    """Pins on a USB socket's data lines, where a pull-up announces a device."""
    green_led: str | None = None
    """The cathode of an LED whose anode is always powered."""


BOARDS = {
    "sensortile": Board(
        uart=("UART5", 8, "PC12", "PD2"),
        spis={
            "SPI1": (5, "PA5", "PA7", "PA6"),
            "SPI2": (5, "PB13", "PB15", None),
            "SPI3": (6, "PG9", "PG11", "PG10"),
        },
        i2cs={"I2C3": (4, "PC0", "PC1")},
        radio=("PB2", "PC5", "PH0"),
        led="PG12",
        sensor_select="PB12",
        card_select="PG12",
        gauge_bus="I2C3",
        bystanders={
            "PC4": IdlePart("the LSM303AGR accelerometer", 0x19, None),
            "PB1": IdlePart("the LSM303AGR magnetometer", 0x1E, (0x62, 0x20)),
            "PA3": IdlePart("the LPS22HB barometer", 0x5D, (0x11, 0x08)),
        },
        inputs={"PC2": "the microphone's clock"},
        on_usb=("PC12", "PD2"),
        green_led="PA14",
        reserved={
            **dict.fromkeys(("PA1", "PA2", "PA4", "PC6", "PC7", "PC8"), "it is the sensor's INT2"),
            **dict.fromkeys(("PB8", "PB9"), "it shares the net of I2C3's SDA"),
            **dict.fromkeys(("PA11", "PA12"), "it shares a net with UART5"),
            "PB0": "it is the radio's TEST1",
            "PC5": "it is the radio's IRQ",
        },
    ),
    "nucleo": Board(
        uart=("USART2", 7, "PA2", "PA3"),
        spis={"SPI1": (5, "PB3", "PA7", "PA6")},
        i2cs={"I2C1": (4, "PB8", "PB9")},
        radio=("PA1", "PA0", "PA8"),
        led="PA5",
        pulled_up=("PB8", "PB9"),
        reserved={"PB5": "it is the sensor's INT1", "PA0": "it is the radio's IRQ"},
    ),
}


def board_of(image: Image) -> str:
    """Tell from its symbols which board an image was built for."""
    for name in BOARDS:
        if f"bl_board_{name}" in image.symbols:
            return name
    raise BeltlineError(f"{image.path} names no board: use an unstripped ELF of `make firmware`")
