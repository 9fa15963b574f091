"""The stored form of every public value. docs/files.md describes it.

Pickles name `restore` by this module's path, so neither may move. The state holds only built-in
values and SymPy expressions, and so does not depend on the engine or on SymPy's ground types.
"""

from __future__ import annotations

import json
import math
import sys
import zlib
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, groupby, pairwise
from operator import itemgetter
from pickle import PicklingError, UnpicklingError
from typing import Any, TypeVar

import sympy
from gmpy2 import mpq
from sympy import QQ, RR, ZZ, Expr

from .._engine import backend, domains, radical_fields
from .._engine.interface import Coefficient, Domain, Store
from .._engine.limits import limits
from .._engine.variables import Variable, named, variable_for
from .._errors import MemoryLimitError, MvpError, out_of_memory
from .expr.to_expr import numbers_of

VERSION = 1
_SINGLETONS = ("ZZ", "QQ", "ZZ_I", "QQ_I", "EX", "EXRAW")
#: The array module's codes for integers, and their widths in bytes.
_WIDTHS = {"b": 1, "h": 2, "i": 4, "q": 8}
_ZLIB_HEADER = b"\x78\x01"
_MOST_DIGITS_TO_COMPRESS = 1 << 17
_Reader = TypeVar("_Reader", bound=Callable[..., Any])
_readers: dict[str, Callable[..., Any]] = {}


class StoredValueError(MvpError, UnpicklingError, ValueError):
    """A pickle that is damaged, or newer than this package."""


class UnstorableError(MvpError, PicklingError):
    """A value that has no stored form."""


def reader(kind: str) -> Callable[[_Reader], _Reader]:
    """Registers the function that makes a value of this kind from its fields."""

    def register(function: _Reader) -> _Reader:
        _readers[kind] = function
        return function

    return register


def reduced(kind: str, *fields: object) -> tuple[Any, ...]:
    return restore, (VERSION, kind, *fields)


def restore(version: int, kind: str, *fields: object) -> Any:
    if type(version) is int and version > VERSION:
        raise StoredValueError(
            f"this pickle has format version {version}, and this sympy_mvp reads up to {VERSION}; "
            "upgrade the package"
        )
    try:
        require(version == VERSION)
        return _readers[kind](*fields)
    except (StoredValueError, MemoryLimitError):
        raise
    except Exception as error:  # damage can surface as any error, from any library
        raise StoredValueError(f"this pickle is damaged ({type(error).__name__})") from error


def require(condition: object) -> None:
    if not condition:
        raise StoredValueError("this pickle is damaged: its parts do not fit each other")


def _pack_array(items: array[Any]) -> bytes:
    if sys.byteorder == "big":
        items.byteswap()
    return items.typecode.encode() + items.tobytes()


def _pack_column(column: Any, largest: int) -> bytes:
    """A buffer of 64-bit integers, in the narrowest array that holds `largest` in magnitude."""
    code, width = next((c, w) for c, w in _WIDTHS.items() if largest < 1 << 8 * w - 1)
    if sys.byteorder == "big":
        return _pack_array(array(code, iter(column)))
    words = bytes(column)
    items = bytearray(len(words) // 8 * width)
    for k in range(width):  # each integer's low bytes
        items[k::width] = words[k::8]
    return code.encode() + items


def _pack_integers(values: Sequence[Any]) -> list[bytes]:
    """Two sections: the values in the narrowest array and nothing, or lengths and digits."""
    largest = max(map(abs, values), default=0)
    if largest < 1 << 63:
        return [_pack_column(array("q", values), largest), b""]
    digits = [int(x).to_bytes(x.bit_length() // 8 + 1, "little", signed=True) for x in values]
    return [_pack_integers([len(x) for x in digits])[0], b"".join(digits)]


def _pack_rationals(store: Any) -> list[bytes]:
    """The sections of the numerators, and those of any denominators."""
    if any(isinstance(value, mpq) for value in store.coefficients(0, 1)):
        values = store.coefficients()
        tops, bottoms = [x.numerator for x in values], [x.denominator for x in values]
        return _pack_integers(tops) + _pack_integers(bottoms)
    if not backend.kernel:
        return _pack_integers(store.coefficients()) + _pack_integers([])
    lengths, digits = store.digits()
    return [_pack_column(lengths, store.bits() // 8 + 1), digits, *_pack_integers([])]


def _compressed(sections: Sequence[bytes], is_dense: Sequence[bool]) -> bytes:
    """One zlib stream. Long runs of digits are only stored: they shrink little, and slowly."""
    pieces, checksum = [_ZLIB_HEADER], 1
    for is_stored, run in groupby(zip(sections, is_dense, strict=True), key=itemgetter(1)):
        data = b"".join(section for section, _ in run)
        stream = zlib.compressobj(0 if is_stored else 1, wbits=-15)
        pieces += [stream.compress(data), stream.flush(zlib.Z_SYNC_FLUSH)]
        checksum = zlib.adler32(data, checksum)
    return b"".join([*pieces, zlib.compressobj(wbits=-15).flush(), checksum.to_bytes(4, "big")])


def _unpack_array(section: bytes, codes: str) -> array[Any]:
    require(chr(section[0]) in codes)
    items = array(chr(section[0]), section[1:])
    if sys.byteorder == "big":
        items.byteswap()
    return items


def _unpack_integers(head: bytes, digits: bytes) -> Sequence[int]:
    values = _unpack_array(head, "bhiq")
    if not digits:
        return values
    require(min(values) > 0 and sum(values) == len(digits))
    bounds = pairwise(accumulate(values, initial=0))
    return [int.from_bytes(digits[i:j], "little", signed=True) for i, j in bounds]


def describe_domain(domain: Domain, exprs: list[Expr]) -> list[Any]:
    """A domain as JSON, with the expressions in it appended to `exprs` and given by position."""
    if domains.is_floating(domain):
        return ["CC" if domain.is_ComplexField else "RR", domain.precision]
    if domain.is_FiniteField:
        return ["GF", hex(int(domain.mod)), bool(domain.sym)]
    if str(domain) in _SINGLETONS:
        return [str(domain)]
    if domain.is_Algebraic:
        kind, gens = "algebraic", [x.as_expr() for x in domain.orig_ext]
    elif domain.is_PolynomialRing or domain.is_FractionField:
        kind, gens = "ring" if domain.is_PolynomialRing else "field", list(domain.symbols)
    else:
        raise UnstorableError(f"coefficients in {domain} cannot be pickled; convert with domain=")
    exprs += gens
    return [
        kind,
        list(range(len(exprs) - len(gens), len(exprs))),
        describe_domain(domain.dom, exprs),
    ]


def rebuild_domain(description: Sequence[Any], exprs: Sequence[Expr]) -> Domain:
    kind, *fields = description
    if kind in _SINGLETONS:
        return getattr(sympy, kind)
    if kind in ("RR", "CC"):
        require(type(fields[0]) is int and 0 < fields[0] <= limits.coefficient_bits)
        return domains.floating_field(fields[0], kind == "CC")
    if kind == "GF":
        return sympy.GF(int(fields[0], 16), symmetric=fields[1])
    gens, ground = tuple(exprs[k] for k in fields[0]), rebuild_domain(fields[1], exprs)
    if kind == "algebraic":
        require(ground is QQ)
        return radical_fields.number_field(gens)
    return {"ring": ground.poly_ring, "field": ground.frac_field}[kind](*gens)


def pack(store: Store) -> tuple[bytes, tuple[Expr, ...]]:
    """A store as a compressed, checksummed block, and the expressions that the block refers to."""
    variables, counts, positions, exponents = store.columns()
    exprs = [variable.symbol for variable in variables if not variable.is_plain]
    numbering = iter(range(len(exprs)))
    names = [variable.name if variable.is_plain else next(numbering) for variable in variables]
    domain = store.declared
    header = {"variables": names, "domain": describe_domain(domain, exprs)}
    reach = max((max(-low, high) for low, high in store.ranges().values()), default=0)
    sections = [_pack_column(column, len(variables)) for column in (counts, positions)]
    sections.append(_pack_column(exponents, reach))
    if domain is RR:
        sections.append(_pack_array(array("d", store.coefficients())))
    elif domains.is_rational(domain):
        sections += _pack_rationals(store)
    else:
        exprs += numbers_of(store)
    header["sections"] = [len(section) for section in sections]
    # The digits are the fifth section; the header comes first.
    is_dense = [k == 4 and len(x) > _MOST_DIGITS_TO_COMPRESS for k, x in enumerate(sections)]
    block = _compressed([json.dumps(header).encode() + b"\n", *sections], [False, *is_dense])
    return block, tuple(exprs)


def unpack(block: bytes, exprs: Sequence[Expr]) -> Store:
    """Checks every part, and builds the store as from any other terms."""
    require(all(isinstance(expr, Expr) and expr.is_commutative for expr in exprs))
    stream = zlib.decompressobj()
    data = stream.decompress(block, limits.memory // 8 + 1)
    if stream.unconsumed_tail:
        raise out_of_memory()
    require(stream.eof and not stream.unused_data)
    line, _, body = data.partition(b"\n")
    header = json.loads(line)
    require(sum(header["sections"]) == len(body))
    sections = [body[i:j] for i, j in pairwise(accumulate(header["sections"], initial=0))]

    variables: list[Variable] = [
        named(x) if isinstance(x, str) else variable_for(exprs[x]) for x in header["variables"]
    ]
    counts, positions, exponents = (_unpack_array(x, "bhiq") for x in sections[:3])
    columns = variables, counts, positions, exponents  # which the engine checks
    domain = rebuild_domain(header["domain"], exprs)
    if backend.kernel and domains.is_rational(domain) and sections[4] and len(sections[5]) == 1:
        lengths = _unpack_array(sections[3], "bhiq")
        return backend.kernel.Store.from_digits(columns, lengths, sections[4], domain)
    values = list(_coefficients(sections[3:], exprs[len(exprs) - len(counts) :], domain))
    require(len(values) == len(counts))
    return backend.from_columns(columns, values, domain)


def _coefficients(
    sections: list[bytes], exprs: Sequence[Expr], domain: Domain
) -> Iterable[Coefficient]:
    if domain is RR and sections:  # version 0.1 wrote none for the ground of MvpRing(RR[a])
        floats = _unpack_array(sections[0], "d")
        require(all(map(math.isfinite, floats)))
        return floats
    if domain is not ZZ and domain is not QQ:
        return (domains.from_expr(expr, domain) for expr in exprs)
    tops, bottoms = _unpack_integers(*sections[:2]), _unpack_integers(*sections[2:])
    return (mpq(*pair) for pair in zip(tops, bottoms, strict=True)) if bottoms else tops
