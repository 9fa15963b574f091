"""The command line: ``python -m sympy_mvp "(1 + x + 1/y)^3"``."""

from __future__ import annotations

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from . import Mvp, MvpError, __version__, engine
from ._core.conversions import from_bytes


def _bound(text: str) -> int | dict[str, int]:
    try:
        pairs = (part.split("=") for part in text.split(","))
        return {name: int(n) for name, n in pairs} if "=" in text else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected 3 or x=2,y=1, not {text!r}") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m sympy_mvp",
        description="Expand a Laurent polynomial.",
        add_help=False,  # -h would capture a polynomial such as -h^2
        allow_abbrev=False,
    )
    add, style = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("text", nargs="?", help='a polynomial such as "(1 + x + 1/y)^3", or - for standard input')
    add("--file", metavar="PATH", help="read a file, and print each polynomial on its own line")
    add("--upto", metavar="N", type=_bound, help="the greatest total degree, or as in x=2,y=1")
    add("--gens", metavar="NAMES", help='the variables, as in "x y"; other names are coefficients')
    add("--imaginary", metavar="NAME", help="the name of the imaginary unit, such as I or j")
    style("--latex", action="store_true", help="print LaTeX")
    style("--stars", action="store_true", help="print with * and **, as SymPy reads it")
    add("--version", action="version", version=f"sympy-mvp {__version__} ({engine()} engine)")
    add("--help", action="help", help="show this message")
    return parser


def _options(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _parser()
    options, rest = parser.parse_known_args(["--help"] if [*arguments] == ["-h"] else arguments)
    # argparse takes "-x^2" for an option that it does not know.
    if rest and options.text is None and not rest[0].startswith("--"):
        options.text = rest.pop(0)
    if rest:
        parser.error(f"unexpected {' '.join(rest)!r}; put the polynomial in quotes")
    if (options.text is None) == (options.file is None):
        parser.error("give one polynomial: as text, with --file, or as - for standard input")
    return options


def _read(options: argparse.Namespace) -> list[Mvp]:
    keywords = {"gens": options.gens, "upto": options.upto, "imaginary": options.imaginary}
    if options.file is None and options.text != "-":
        return [Mvp(options.text, **keywords)]
    from_input = options.file in (None, "-")
    data = sys.stdin.buffer.read() if from_input else Path(options.file).read_bytes()
    return from_bytes(data, **keywords)


def _with_flags(message: object) -> str:
    """The library's advice, in the command line's terms."""
    text = re.sub(r"(?:Mvp\(text, )?imaginary='(\w+)'\)?", r"--imaginary \1", str(message))
    return re.sub(
        r"\bgens=(?:\[(\S+)\])?", lambda m: f"--gens {m[1]!r}" if m[1] else "--gens", text
    )


def _main(arguments: Sequence[str]) -> int:
    options = _options(arguments)
    warnings.formatwarning = lambda message, *rest, **named: f"warning: {_with_flags(message)}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        for p in _read(options):
            print(p.latex() if options.latex else p.format(stars=options.stars), flush=True)
    except BrokenPipeError:  # as after "| head"; Python would fail again on flushing at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (MvpError, OSError, MemoryError) as error:
        print(f"error: {_with_flags(error) or 'out of memory'}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1:]))
