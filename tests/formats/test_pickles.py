import pickle
import random
import zlib
from pathlib import Path

import pytest
import sympy
from hypothesis import given

from sympy_mvp import Mvp, MvpError, MvpRing
from sympy_mvp._formats.pickling import restore

from ..processes import script
from ..strategies import wide
from . import samples

TESTS = Path(__file__).parents[1]


@given(wide)
def test_round_trip(p):
    assert pickle.loads(pickle.dumps(p)) == p


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_every_public_value(protocol):
    samples.assert_same(pickle.loads(pickle.dumps(samples.values(), protocol)), samples.values())


def test_version_1_still_opens():
    loaded, current = pickle.loads((TESTS / "data/version-1.pickle").read_bytes()), samples.values()
    samples.assert_same(loaded, {name: current[name] for name in loaded})
    assert (len(loaded), loaded["number"]) == (21, 4)


@pytest.mark.slow
@pytest.mark.parametrize("ground_types", ["flint", "gmpy", "python"])
def test_across_engines_ground_types_and_hash_seeds(ground_types, tmp_path):
    path = tmp_path / "values.pickle"
    path.write_bytes(pickle.dumps(samples.values()))
    code = f"""
import pathlib, pickle, sys
sys.path.append({str(TESTS / "formats")!r})
import samples
path = pathlib.Path({str(path)!r})
samples.assert_same(pickle.loads(path.read_bytes()), samples.values())
path.write_bytes(pickle.dumps(samples.values()))
"""
    script(code, SYMPY_MVP_ENGINE="python", SYMPY_GROUND_TYPES=ground_types, PYTHONHASHSEED="7")
    samples.assert_same(pickle.loads(path.read_bytes()), samples.values())


def test_pickles_are_compact():
    p = Mvp("(1 + x + y + z)^20")
    assert len(pickle.dumps(p)) < 8 * len(p)


def test_a_newer_pickle_says_so():
    restore, (_, *state) = Mvp("x").__reduce__()
    with pytest.raises(pickle.UnpicklingError, match=r"version 2.*upgrade"):
        restore(2, *state)


def test_damage_is_noticed():
    restore, (version, kind, block, exprs) = Mvp("(x + 1/y)^5").__reduce__()
    for damaged in (
        block[:-1],
        block + b"0",
        block[:20] + bytes([block[20] ^ 1]) + block[21:],
        None,
    ):
        with pytest.raises(pickle.UnpicklingError, match="damaged"):
            restore(version, kind, damaged, exprs)


def test_fuzzed_state_is_refused_or_gives_a_sound_polynomial():
    source, refused = random.Random(0), 0
    states = [Mvp(text).__reduce__() for text in ("(x + 1/y)^3/7", "2^200 x - y", "0.5 x + z^9")]
    for _ in range(1500):
        restore, (version, kind, block, exprs) = source.choice(states)
        data = bytearray(zlib.decompress(block))
        for _ in range(source.randint(1, 3)):
            data[-source.randrange(source.choice([20, len(data)]))] = source.randrange(256)
        try:
            p = restore(version, kind, zlib.compress(data), exprs)
        except MvpError:
            refused += 1
        else:
            assert Mvp.from_terms(p.terms()) == p
    assert 500 < refused < 1500


def test_long_digits_that_are_stored_uncompressed():
    p = Mvp("(1 - 3 x + 2^64 y)^70") - Mvp("2^63 z^300 + 128 z^-40000")
    assert pickle.loads(pickle.dumps(p)) == p


def test_the_ring_over_floats_with_parameters():
    ring = MvpRing(Mvp(0.5 * sympy.Symbol("a"), gens="x").domain)
    assert ring.dom is sympy.RR
    assert pickle.loads(pickle.dumps(ring)) == ring
    released = b'{"variables": [], "domain": ["RR", 53], "sections": [1, 1, 1]}\nbbb'
    assert restore(1, "Mvp", zlib.compress(released), ()).domain is sympy.RR
