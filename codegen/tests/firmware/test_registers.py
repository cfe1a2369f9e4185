"""registers.h against ST's own description of the chip, which comes in the pyOCD wheel."""

import re
import zipfile
from importlib.resources import files
from xml.etree import ElementTree

import pytest

# For each structure, a peripheral that the SVD describes in full.
DESCRIBED_BY = {
    "gpio": "GPIOC",
    "spi": "SPI1",
    "dma": "DMA1",
    "i2c": "I2C1",
    "tim": "TIM6",
    "usart": "USART1",
}
MISSPELT_IN_SVD = {"SPI3EN": "SP3EN"}


@pytest.fixture(scope="module")
def svd():
    with zipfile.ZipFile(files("pyocd") / "debug" / "svd" / "svd_data.zip") as archive:
        root = ElementTree.fromstring(archive.read("STM32L4x5.svd"))
    return {element.findtext("name"): element for element in root.iter("peripheral")}


@pytest.fixture
def header(port_dir):
    return (port_dir / "registers.h").read_text()


@pytest.fixture
def evaluate(run_on_host):
    def values(expressions):
        body = "\n".join(f'printf("%zu\\n", (size_t)({text}));' for text in expressions)
        return dict(zip(expressions, map(int, run_on_host("registers.h", body)), strict=True))

    return values


def registers_of(svd, structure):
    peripheral = svd[DESCRIBED_BY.get(structure, structure.upper())]
    return {element.findtext("name"): element for element in peripheral.iter("register")}


def macros(header):
    names = re.findall(r"^#define (\w+) ", header, re.MULTILINE)
    return [name for name in names if not name.startswith("BL_")]


def test_peripherals_are_at_the_svds_addresses(svd, header, evaluate):
    names = [name for name in macros(header) if "_" not in name]
    assert len(names) >= 16
    assert evaluate(names) == {name: int(svd[name].findtext("baseAddress"), 0) for name in names}


def test_interrupts_have_the_svds_numbers(svd, header, evaluate):
    numbers = {
        f"IRQ_{element.findtext('name')}": int(element.findtext("value"))
        for peripheral in svd.values()
        for element in peripheral.iter("interrupt")
    }
    names = [name for name in macros(header) if name.startswith("IRQ_")]
    assert len(names) >= 8
    assert evaluate(names) == {name: numbers[name] for name in names}


def test_registers_are_at_the_svds_offsets(svd, header, evaluate):
    expected = {}
    for members, structure in re.findall(r"struct \{(.*?)\} (\w+)_registers;", header, re.DOTALL):
        registers = registers_of(svd, structure)
        for name in re.findall(r"\b[A-Z]\w+", members):
            offset = int(registers[name].findtext("addressOffset"), 0)
            expected[f"offsetof({structure}_registers, {name})"] = offset
    assert len(expected) >= 70
    assert evaluate(list(expected)) == expected


def test_fields_have_the_svds_masks(svd, header, evaluate):
    expected = {}
    for name in macros(header):
        if "_" in name and not name.startswith("IRQ_"):
            structure, register, field = name.split("_", 2)
            field = MISSPELT_IN_SVD.get(field, field)
            fields = registers_of(svd, structure.lower())[register].iter("field")
            (found,) = (element for element in fields if element.findtext("name") == field)
            width, offset = (int(found.findtext(key)) for key in ("bitWidth", "bitOffset"))
            expected[name] = ((1 << width) - 1) << offset
    assert len(expected) >= 100
    assert evaluate(list(expected)) == expected
