"""Compiled code that is damaged is never run, and is compiled again."""

import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from models import flight
from tests.support.processes import DECONFLICT


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


DAMAGE = {
    "emptied": lambda file: file.write_bytes(b""),
    "cut short": lambda file: file.write_bytes(file.read_bytes()[:-40]),
    "one bit": flip_a_bit,
    "deleted": Path.unlink,
}


def flight_library():
    """A copy that has not yet looked for its folder."""
    return replace(flight.LIBRARY)


def test_a_command_says_so_compiles_again_and_answers(small_kernel):
    small_kernel.write_bytes(b"")
    command = [DECONFLICT, "resolve", "head-on"]
    first, second = (subprocess.run(command, capture_output=True, text=True) for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0)
    assert "is damaged, and is compiled again" in first.stderr
    assert "compil" not in second.stderr


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_only_the_damaged_file_is_removed(full_cache, damage, suffix):
    assert flight_library().is_compiled
    files = set(full_cache.glob("flight-*/*.nb?"))
    victim = min(full_cache.glob(f"flight-*/*.{suffix}"))
    DAMAGE[damage](victim)
    assert not flight_library().is_compiled
    assert set(full_cache.glob("flight-*/*")) == files - {victim}


def test_damage_left_by_an_unfinished_compile_is_removed_too(small_kernel):
    small_kernel.with_name("complete").unlink()
    flip_a_bit(small_kernel)
    assert flight_library().folder == small_kernel.parent
    assert not small_kernel.exists()


def test_a_damaged_cache_that_is_read_only_gives_way_to_the_users(
    small_kernel, tmp_path, monkeypatch, caplog
):
    def refuse(*_, **__):
        raise PermissionError("read-only")

    flip_a_bit(small_kernel)
    monkeypatch.setattr(Path, "unlink", refuse)  # permissions would not stop root
    assert flight_library().folder.is_relative_to(tmp_path / "user")
    assert "is damaged, and is not used" in caplog.text
