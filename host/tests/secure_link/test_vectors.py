"""Both ends against the published vector of Noise_NNpsk0_25519_ChaChaPoly_BLAKE2b.

It is from `vectors/cacophony.txt` of the Cacophony library, which is in the public domain. The
first two messages are the handshake, and the rest alternate, beginning with the initiator's.
"""

import ctypes
import hashlib
import os
import subprocess

import pytest
from noise.connection import Keypair

from beltline.device import Key
from beltline.device.secure import initiator
from beltline_codegen.firmware.dependencies import folder_of

PROLOGUE = b"John Galt"
PSK = b"This is my Austrian perspective!"
INITIATOR = bytes.fromhex("893e28b9dc6ca8d611ab664754b8ceb7bac5117349a4439a6b0569da977c464a")
RESPONDER = bytes.fromhex("bbdb4cdbd309f1a1f2e1456967fe288cadd6f712d65dc7b7793d5e63da6b375b")
HASH = bytes.fromhex(
    "ed5e9692d0ab507b6c2beec3f584fd5b127817a9d20b26cd50aa72c507260fa3"
    "1aa7d88dd3723316338af37ce0b4cfb2923aeb848bbf2b934911306f01ffc963"
)
PAYLOADS = [
    b"Ludwig von Mises",
    b"Murray Rothbard",
    b"F. A. Hayek",
    b"Carl Menger",
    b"Jean-Baptiste Say",
    b"Eugen B\xf6hm von Bawerk",
]
MESSAGES = [
    bytes.fromhex(text)
    for text in (
        "ca35def5ae56cec33dc2036731ab14896bc4c75dbb07a61f879f8e3afa4c7944"
        "ed63df2f5a12aee1185ee9c50305f2ecf12421dcb53c047a63b784cf7c54a105",
        "95ebc60d2b1fa672c1f46a8aa265ef51bfe38e7ccb39ec5be34069f144808843"
        "0e0fe7d5c0c9b92f7478716c8852f1b4f389edb75e3ebe546fafafd5b6f0f7",
        "0fe04b26dcfbb69f8a6a94c61f1a26ef88769218d32f5d17c068a6",
        "2239e0c540c01f09eb1f4cc5258fd5acfefff18a5a3773f21b7bfe",
        "f216cb03d30fb8af1e561fe02a07552d09b416e27a75e62c77d193718b0bdaae9f",
        "6e8baf98b944184dd7dc5ef14d8108cbeca626de118a5460f3308e294d61e17238bce29bd9",
    )
]


def test_secure_link_host_passes_the_published_vector():
    noise = initiator(PSK, PROLOGUE)
    noise.set_keypair_from_private_bytes(Keypair.EPHEMERAL, INITIATOR)
    with pytest.warns(UserWarning, match="ephemeral"):
        noise.start_handshake()
    assert noise.write_message(PAYLOADS[0]) == MESSAGES[0]
    assert noise.read_message(MESSAGES[1]) == PAYLOADS[1]
    assert noise.get_handshake_hash() == HASH
    for index in (2, 4):
        assert noise.encrypt(PAYLOADS[index]) == MESSAGES[index]
        assert noise.decrypt(MESSAGES[index + 1]) == PAYLOADS[index + 1]


@pytest.fixture(scope="module")
def c(repo_root, tmp_path_factory):
    """noise.c alone, with Monocypher configured as on the belt."""
    monocypher, library = (
        folder_of("pymonocypher", repo_root),
        tmp_path_factory.mktemp("c") / "n.so",
    )
    sources = repo_root / "firmware/app/noise.c", monocypher / "monocypher.c"
    flags = "-shared", "-fPIC", "-DBLAKE2_NO_UNROLLING", f"-I{monocypher}"
    subprocess.run(
        [*os.environ.get("CC", "cc").split(), *flags, *sources, "-o", library], check=True
    )
    c = ctypes.CDLL(library)
    for function in (c.bl_noise_read_first, c.bl_noise_read_second, c.bl_noise_open):
        function.restype = ctypes.c_bool
    return c


def test_secure_link_belt_passes_the_published_vector_in_both_roles(c):
    host, belt, out = (ctypes.create_string_buffer(256) for _ in range(3))
    for side in (host, belt):
        c.bl_noise_begin(side, PSK, PROLOGUE, len(PROLOGUE))
    c.bl_noise_write_first(host, INITIATOR, PAYLOADS[0], len(PAYLOADS[0]), out)
    assert out.raw.startswith(MESSAGES[0])
    assert c.bl_noise_read_first(belt, MESSAGES[0], len(MESSAGES[0]), out)
    assert out.raw.startswith(PAYLOADS[0])
    c.bl_noise_write_second(belt, RESPONDER, PAYLOADS[1], len(PAYLOADS[1]), out)
    assert out.raw.startswith(MESSAGES[1])
    assert c.bl_noise_read_second(host, INITIATOR, MESSAGES[1], len(MESSAGES[1]), out)
    assert out.raw.startswith(PAYLOADS[1])
    assert host.raw[64:128] == belt.raw[64:128] == HASH

    host_out, host_in, belt_in, belt_out = (ctypes.create_string_buffer(40) for _ in range(4))
    c.bl_noise_split(host, host_out, host_in)
    c.bl_noise_split(belt, belt_in, belt_out)
    assert not any(host.raw + belt.raw)
    for index, (payload, message) in enumerate(zip(PAYLOADS[2:], MESSAGES[2:], strict=True)):
        sender, receiver = (belt_out, host_in) if index % 2 else (host_out, belt_in)
        text = ctypes.create_string_buffer(payload, len(message))
        c.bl_noise_seal(sender, text, len(payload))
        assert text.raw == message
        assert c.bl_noise_open(receiver, ctypes.c_uint64(index // 2), text, len(message))
        assert text.raw.startswith(payload)


def test_secure_link_derives_a_wearer_s_key_as_documented(c):
    study = bytes.fromhex("0807060504030201")
    expected = hashlib.blake2b(b"beltline wearer" + study, key=PSK, digest_size=32).digest()
    out = ctypes.create_string_buffer(32)
    c.bl_noise_derive(out, PSK, b"beltline wearer", study, len(study))
    assert out.raw == Key(PSK).for_wearer(0x0102030405060708).secret == expected
