"""Normal forms under relations: rules for powers of single variables, or a Gröbner basis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

from sympy import ZZ

from .._engine import arithmetic, backend, domains
from .._engine.interface import Monomial, Store
from .._engine.limits import require_bits
from .._engine.python import inverse_monomial
from .._engine.variables import Variable
from .._errors import ArgumentError, NotPolynomialError
from .._progress import steps
from . import division, powers

#: Gives the normal form of a store in the domain of the relations.
Reduce = Callable[[Store], Store]
_FEW_POWERS = 8


def not_a_unit(variable: Variable) -> NotPolynomialError:
    return NotPolynomialError(
        f"{variable.name} has a negative power, and the rules do not give it an inverse; "
        f"multiply by a power of {variable.name} first"
    )


def reduced_product(stores: Sequence[Store], reduce: Reduce) -> Store:
    result = reduce(stores[0])
    with steps("product", len(stores) - 1) as advance:
        for store in stores[1:]:
            result = reduce(arithmetic.multiply(result, reduce(store)))
            advance(1)
    return result


def _inverse_from(relation: Store, variable: Variable) -> Store | None:
    """1/v, if the relation is t - v s = 0 for a single term t."""
    constant = relation.select([({variable: 1}, 0)])
    if len(constant) != 1:
        return None
    multiple = arithmetic.subtract(constant, relation)
    return arithmetic.divide(multiple, arithmetic.shifted(constant, ((variable, 1),)))


class PowerRules:
    """Rules v^n -> replacement, one for each of some variables.

    The kernel replaces every power that is too high in one pass, given the image of each. More
    passes are needed only where a replacement brings in another variable that has a rule.
    """

    def __init__(self, rules: dict[Variable, tuple[int, Store]]) -> None:
        self._degrees = {variable: degree for variable, (degree, _) in rules.items()}
        self._replacements = {variable: store for variable, (_, store) in rules.items()}
        self._domain = next((store.declared for _, store in rules.values()), ZZ)
        self._field = domains.field_of(self._domain)
        self._images: dict[tuple[Variable, int], Store] = {}
        self._inverting: set[Variable] = set()
        self._are_independent = all(
            other == variable or other not in rules
            for variable, store in self._replacements.items()
            for other in store.ranges()
        )
        self._check_own_powers()
        if not self._are_independent:
            self._check_termination()
        # Under these the image of each power is long, and long division does better.
        self._long_rules = {
            variable: Remainders([self._relation(variable)], [{variable: 1}])
            for variable, (degree, store) in rules.items()
            if degree > _FEW_POWERS and len(store) > 1 and not division.poles_of(store)
        }

    def __call__(self, store: Store) -> Store:
        if self._needs_field(store):
            return self._over_field(arithmetic.converted(store, self._field))
        for variable in self._long_rules:
            store = self._divided(store, variable)
        store = store.rewrite(self._degrees, self._image)
        while not self._are_independent and not self._is_reduced(store):
            store = store.rewrite(self._degrees, self._image)
        return store

    def _divided(self, store: Store, variable: Variable) -> Store:
        """The remainder by the variable's relation, if there are many high powers to replace."""
        low, high = store.ranges().get(variable, (0, 0))
        if low < 0 or not self._degrees[variable] + _FEW_POWERS < high < _FEW_POWERS * len(store):
            return store
        poles = division.poles_of(store)
        remainder = self._long_rules[variable](arithmetic.shifted(store, inverse_monomial(poles)))
        if self._field is not self._domain:  # the relation is monic, so nothing left the ring
            remainder = arithmetic.converted(remainder, self._domain)
        return arithmetic.shifted(remainder, poles)

    def _relation(self, variable: Variable) -> Store:
        power = backend.term(((variable, self._degrees[variable]),))
        return arithmetic.subtract(self._replacements[variable], power)

    def _needs_field(self, store: Store) -> bool:
        """Whether the rules are over a ring such as ZZ_I, and the result may lie outside it."""
        if self._field is self._domain:
            return False
        poles = division.poles_of(store)
        return store.declared != self._domain or any(v in self._degrees for v, _ in poles)

    @cached_property
    def _over_field(self) -> PowerRules:
        return PowerRules(
            {
                variable: (self._degrees[variable], arithmetic.converted(store, self._field))
                for variable, store in self._replacements.items()
            }
        )

    def _is_reduced(self, store: Store) -> bool:
        return all(
            low >= 0 and high < self._degrees[variable]
            for variable, (low, high) in store.ranges().items()
            if variable in self._degrees
        )

    def _check_own_powers(self) -> None:
        for variable, replacement in self._replacements.items():
            for other, (low, high) in replacement.ranges().items():
                if other == variable and high >= self._degrees[variable]:
                    raise ArgumentError(
                        f"the rule for {variable.name} would loop: what replaces its power must "
                        f"have only lower powers of {variable.name}"
                    )
                if other in self._degrees and low < 0:
                    raise ArgumentError(
                        f"the rule for {variable.name} could loop: it brings in a negative power "
                        f"of {other.name}, which has a rule; multiply the relation out"
                    )

    def _check_termination(self) -> None:
        """Looks for weights under which every rule lowers the degree, by raising them as needed."""
        weights = dict.fromkeys(self._degrees, 1)
        # A chain of rules settles in as many rounds as it has links. A cycle may take some more.
        for _ in range(len(weights) + 200):
            raised = [variable for variable in weights if self._raise_weight(variable, weights)]
            if not raised:
                return
        raise ArgumentError(
            f"the rules for {', '.join(variable.name for variable in raised[:8])} could loop: "
            "each brings back what another replaces; pass sympy.groebner() of the relations"
        )

    def _raise_weight(self, variable: Variable, weights: dict[Variable, int]) -> bool:
        before = weights[variable]
        for monomial in self._replacements[variable].monomials():
            others = sum(weights.get(v, 0) * e for v, e in monomial if v != variable)
            drop = self._degrees[variable] - dict(monomial).get(variable, 0)
            weights[variable] = max(weights[variable], others // drop + 1)
        return weights[variable] > before

    def _image(self, variable: Variable, exponent: int) -> Store:
        if (variable, exponent) not in self._images:
            self._images[variable, exponent] = self._new_image(variable, exponent)
        return self._images[variable, exponent]

    def _new_image(self, variable: Variable, exponent: int) -> Store:
        degree = self._degrees[variable]
        if exponent == degree:
            return self._replacements[variable]
        if exponent == -1:
            return self._inverse(variable)
        if 0 <= exponent < 2 * degree:
            return self._stepped_down(variable, exponent)
        half = self._image(variable, exponent // 2)
        require_bits(2 * half.bits())
        return self(half.mul(self._image(variable, exponent - exponent // 2)))

    def _stepped_down(self, variable: Variable, exponent: int) -> Store:
        """A power below twice the degree, by the variable's own rule and without recursion."""
        degree, replacement = self._degrees[variable], self._replacements[variable]
        if (previous := self._images.get((variable, exponent - 1))) is not None:
            store = arithmetic.shifted(previous, ((variable, 1),))
        else:
            store = arithmetic.shifted(backend.one(replacement.declared), ((variable, exponent),))
        step = arithmetic.shifted(replacement, ((variable, -degree),))
        while len(high := store.select([({variable: -1}, -degree)])):
            store = arithmetic.add(store.select([({variable: 1}, degree - 1)]), high.mul(step))
        return store

    def _inverse(self, variable: Variable) -> Store:
        inverse = _inverse_from(self._relation(variable), variable)
        if inverse is None or variable in self._inverting:
            raise not_a_unit(variable)
        self._inverting.add(variable)
        try:
            return self(inverse)
        finally:
            self._inverting.remove(variable)


class Remainders:
    """Division by each polynomial of a Gröbner basis, until none changes the remainder.

    The kernel divides in lexicographic order. For another order, the monomials get one more
    variable for each of `gradings`, whose power is their degree under it, and which sorts first.
    """

    def __init__(
        self,
        basis: Sequence[Store],
        gradings: Sequence[dict[Variable, int]] = (),
        find_inverse: Callable[[Variable], Store | None] = lambda variable: None,
    ) -> None:
        self._basis, self._find_inverse = basis, find_inverse
        self._variables = {variable for store in basis for variable in store.ranges()}
        markers = [Variable(f"\0\0grading {k:09}") for k in range(len(gradings))]
        self._marking: dict[Variable, Monomial] = {
            v: ((v, 1), *((m, weights[v]) for m, weights in zip(markers, gradings, strict=True)))
            for v in (gradings[0] if gradings else ())
        }
        self._unmarking: dict[Variable, Monomial] = dict.fromkeys(markers, ())
        self._divisors = [store.relabel(self._marking) for store in basis if len(store)]

    def __call__(self, store: Store) -> Store:
        poles = division.poles_of(store)
        free_poles = tuple(pair for pair in poles if pair[0] not in self._variables)
        store = self._remainder(arithmetic.shifted(store, inverse_monomial(poles)))
        for variable, low in poles:
            if variable in self._variables:
                inverse = powers.reduced_power(self._inverse(variable), -low, self._remainder)
                store = self._remainder(arithmetic.multiply(store, inverse))
        return arithmetic.shifted(store, free_poles)

    def _remainder(self, store: Store) -> Store:
        if self._marking:
            store = store.relabel(self._marking)
        unchanged, turn = 0, 0
        while unchanged < len(self._divisors):
            divisor = self._divisors[turn % len(self._divisors)]
            quotient, store = division.divide_polynomials(store, divisor)
            unchanged = 1 if len(quotient) else unchanged + 1
            turn += 1
        return store.relabel(self._unmarking) if self._marking else store

    def _inverse(self, variable: Variable) -> Store:
        for relation in self._basis:
            inverse = _inverse_from(relation, variable) if variable in relation.ranges() else None
            if inverse is not None and not division.poles_of(inverse):
                return self._remainder(inverse)
        found = self._find_inverse(variable)
        if found is None:
            raise not_a_unit(variable)
        return self._remainder(found)
