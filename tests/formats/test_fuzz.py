"""Any input gives a scenario or an InputError. FUZZ_ROUNDS sets a longer run."""

import os
import random
import re
from contextlib import suppress

import pytest

from models.errors import InputError
from tests.formats.samples import FILES, read
from tests.formats.test_parquet import TRAFFIC, saved

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
TOKEN = re.compile(rb'"[^"\n]*"|[\w.+-]+|.', re.DOTALL)
ODD = [
    *b'0 -0 -1 1e308 -1e308 1e-320 nan NaN inf Infinity null true [] {} [[]] "" "x" * %0'.split(),
    *b'90 -90 180 0.5 99999 M0 M9 FL0 FL2000 DEL ON OFF " , ; > # \\ : = [ ] {"a":1}'.split(),
    *(b"", b" ", b"\n", b"\x00", b"\xff", b"9" * 400, "\u0663\u00b2".encode(), b'"\\ud800"'),
]
SEEDS = {path.name: path.read_bytes() for path in FILES.iterdir()} | {"parquet": saved(TRAFFIC)}


def mutated(data, rng):
    tokens = TOKEN.findall(data)
    values = [k for k, token in enumerate(tokens) if len(token) > 1 or token.isalnum()]
    for _ in range(rng.randint(1, 3)):
        where = rng.choice(values) if rng.random() < 0.8 else rng.randrange(len(tokens))
        tokens[where] = rng.choice(ODD if rng.random() < 0.6 else tokens)
    lines = b"".join(tokens).split(b"\n")
    if rng.random() < 0.3:
        lines[rng.randrange(len(lines))] = rng.choice(lines)
    return b"\n".join(lines)[: rng.randrange(len(data)) if rng.random() < 0.05 else None]


def flipped(data, rng):
    """In place, since a binary file's offsets would not survive a change of length."""
    changed = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        changed[rng.randrange(len(changed))] = rng.randrange(256)
    return bytes(changed)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", sorted(SEEDS))
def test_a_damaged_file_gives_a_result_or_a_clear_error(name):
    rng = random.Random(name)
    for _ in range(ROUNDS):
        data = (flipped if name == "parquet" else mutated)(SEEDS[name], rng)
        with suppress(InputError):
            read(data, at=rng.choice([None, "first", "last", "last", "400"]))
