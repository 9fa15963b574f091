"""Coverage-guided fuzzing. Needs atheris: ``python -m tests.fuzz text -max_total_time=60``.

The targets are text, file and state. The test suite runs a short seeded version of text and state.
"""

import sys
import warnings
import zlib

import atheris

with atheris.instrument_imports(include=["sympy_mvp"]):
    from sympy_mvp import Mvp, MvpError, set_limits
    from sympy_mvp._core.conversions import from_bytes

RESTORE, (VERSION, KIND, BLOCK, _) = Mvp("2^70 x/3 - y^-2").__reduce__()
SOUND = zlib.decompress(BLOCK)


def state(data):
    """The input is laid over a sound state, as pairs of a position and a byte."""
    changed = bytearray(SOUND)
    for position, byte in zip(data[::2], data[1::2], strict=False):
        changed[position % len(changed)] = byte
    return RESTORE(VERSION, KIND, zlib.compress(changed), ())


TARGETS = {
    "text": lambda data: Mvp(data.decode(errors="replace")),
    "file": lambda data: Mvp.sum(from_bytes(data)),
    "state": state,
}


def main():
    target = TARGETS[sys.argv.pop(1)]

    def check(data):
        try:
            p = target(data)
        except MvpError:
            return
        if len(p) < 200:
            assert Mvp.from_terms(p.terms()) == p
            assert target is state or not p.domain.is_Exact or Mvp(str(p)) == p

    warnings.simplefilter("ignore")
    set_limits(memory=10**7, coefficient_bits=10**5)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
