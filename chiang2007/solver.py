"""The four verbs. Each checks its input, chooses a method, and hands over."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from ._checks import InputError, whole
from .beyond import simple_rule, simulation, work
from .beyond.monte_carlo import estimate
from .beyond.supplier import Supplier
from .models import pricing, renewal
from .models.item import Item, check_item, lead_times, mean_demand, position_suffices
from .models.lost_sales import bellman
from .models.lost_sales.chain import NeedsSciPy
from .models.policy import NEVER_ORDER, SS, CappedSS, OrderTable, Policy, Rule
from .models.results import Performance, Solution, joined

Figures = TypeVar("Figures")


def solve(item: Item, *, form: type[Rule] | None = None, exact: bool = True) -> Solution:
    """Find the policy with the least cost.

    Backorders, and lost sales at zero lead time, give an `SS`; without a fixed cost that is
    ``SS(R - 1, R)``. Lost sales with a lead time give an `OrderTable`.

    Args:
        item: The problem.
        form: Pass `SS` or `CappedSS` to get such a policy even where a table is better. The
            certificate's gap then says what the simpler rule costs. A cap is None where none pays.
        exact: Pass False to allow an estimate where the exact answer is slow, which happens only
            under lost sales with a lead time. The item's size decides, and the result says which
            it is. An estimate is never a table, and is the same at every call.

    Raises:
        ValueError: If the problem is past a size limit.
        RuntimeError: If an iteration does not converge.

    Warns:
        RuntimeWarning: Before an exact solve that will take a minute or more.
    """
    _check(item, exact)
    if form not in (None, SS, CappedSS):
        raise InputError("form", form, "give SS or CappedSS, or leave it out for the optimum")
    best = _solution(item, form, exact)
    if form is CappedSS and isinstance(best.policy, SS):
        why = "no cap pays" if item.shortage.loses_sales else "no cap pays under backorders"
        uncapped = CappedSS(best.policy.s, best.policy.S, None)
        best = replace(best, policy=uncapped, note=joined(best.note, why))
    if mean_demand(item) == 0:
        return replace(best, note="no demand, so there is nothing to stock")
    if item.shortage.loses_sales and best.policy.s < 0:
        return replace(best, note=joined("never order: losing every sale costs less", best.note))
    return best


def evaluate(item: Item, policy: Policy, *, exact: bool = True) -> float:
    """The cost per cycle of `policy`, less the price of the mean demand μ.

    With backorders it is the paper's C(s, S): (1 - α^m) times the discounted cost from a review
    that orders. With lost sales it is (1 - α^m) V(0) - α^m c μ, from empty shelves with nothing
    on order, which is C(s, S) at zero lead time. At discount 1 both are long-run averages.

    With ``exact=False``, a rule that is slow to price exactly is simulated, as in `solve`.
    """
    return _priced(item, policy, exact, pricing.cost, estimate.cost)


def performance(item: Item, policy: Policy, *, exact: bool = True) -> Performance:
    """The long-run fill rate, orders per cycle, mean stock and cost parts of `policy`.

    With ``exact=False``, a rule that is slow to price exactly is simulated, as in `solve`. The
    result then has an `interval` for its cost.
    """
    return _priced(item, policy, exact, pricing.performance, estimate.performance)


def simulate(
    item: Item, policy: Policy, cycles: int = 100_000, seed: int | None = 0, *, stock: int = 0
) -> simulation.Simulation:
    """Estimate the long-run averages of `policy`. The item's discount plays no part.

    Args:
        item: The problem.
        policy: The rule to follow.
        cycles: How many cycles to average over, after a warm-up. Rounded up to a multiple of 30.
        seed: The same seed gives the same result; None gives a fresh one.
        stock: The units on hand when the `path` opens; negative for a backlog. The averages do
            not depend on it.
    """
    _check(item, True)
    _check_policy(item, policy)
    stock = whole("stock", stock, least=0 if item.shortage.loses_sales else None)
    seed = seed if seed is None else whole("seed", seed)
    return simulation.simulate(item, policy, whole("cycles", cycles, least=1), seed, stock)


def _solution(item: Item, form: type[Rule] | None, exact: bool) -> Solution:
    if position_suffices(item):
        best = renewal.solve(item)
        return _with_supplier_note(item, best) if len(lead_times(item)) > 1 else best
    capped = form is CappedSS
    exactly = bellman.solve if form is None else partial(simple_rule.solve, capped=capped)
    if exact:
        work.warn_or_refuse(item, with_rule=form is not None)
        return exactly(item)
    if work.solves_quickly(item, with_rule=form is not None):
        with suppress(NeedsSciPy):
            best = exactly(item)
            return replace(best, note=joined(best.note, "solved exactly"))
    return estimate.solve(item, capped)


def _with_supplier_note(item: Item, best: Solution) -> Solution:
    """Eq. (11) takes the lead times as given, which not every supplier can keep to."""
    with suppress(InputError):  # too spread out to list
        if note := Supplier(item).note:
            return replace(best, note=f"this is for the lead times as given; {note}")
    return best


def _priced(
    item: Item,
    policy: Policy,
    exact: bool,
    exactly: Callable[[Item, Policy], Figures],
    by_simulation: Callable[[Item, Rule], Figures],
) -> Figures:
    _check(item, exact)
    _check_policy(item, policy)
    if isinstance(policy, OrderTable):
        return exactly(item, policy)
    if item.shortage.loses_sales and policy.s < 0:  # nothing is ordered, so nothing is late
        return exactly(replace(item, lead_time=0), NEVER_ORDER)
    if exact or not pricing.needs_chain(item, policy):
        return exactly(item, policy)
    if work.prices_quickly(item, policy):
        with suppress(NeedsSciPy):
            return exactly(item, policy)
    return by_simulation(item, policy)


def _check(item: Item, exact: object) -> None:
    check_item(item)
    if not isinstance(exact, (bool, np.bool_)):
        raise InputError("exact", exact, "give True, or False to allow an estimate")


def _check_policy(item: Item, policy: object) -> None:
    if not isinstance(policy, Policy):
        raise InputError("policy", policy, "give SS(s, S), or the .policy of a solution")
    pricing.check_cap(item, policy)
