import itertools
from types import SimpleNamespace

import pytest

from cutwright import PluginError, Rejection, hookimpl, sdk
from cutwright.testing import check_plugin, sample_jobs
from support.embedding import NoTwins

LINEAR = sample_jobs()[:1]


def plugin(**hooks):
    return SimpleNamespace(plugin_name="trial", **{name: hookimpl(function) for name, function in hooks.items()})


def offering(*fills, bound=None):
    def price_patterns(request, context):
        layouts = [sdk.lay_fill(context.problem, request.stock, fill) for fill in fills]
        return sdk.Offer(layouts[: request.limit], bound)

    return plugin(price_patterns=price_patterns)


def worst_first(request, context):
    fills = sdk.best_fills(context.problem, request.stock, request.values, request.caps, sdk.Budget(1e7), limit=30)
    layouts = [sdk.lay_fill(context.problem, request.stock, fill) for _, fill in reversed(fills.found)]
    return sdk.Offer(layouts[: request.limit])


def fickle():
    answers = itertools.cycle([None, Rejection("no")])
    return plugin(accept_pattern=lambda: next(answers))


def drifting():
    amounts = itertools.count()

    def cost_terms():
        amount = next(amounts)
        return [sdk.CostTerm("drift", per_plan=lambda runs: amount)]

    return plugin(cost_terms=cost_terms)


def test_a_sound_plugin_passes_on_every_kind():
    assert check_plugin(NoTwins())["accept_pattern"] > 0


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (offering([(0, 9)]), "price_patterns: it offered a layout that cannot be cut"),
        (offering([(6, 6)]), "than request.caps allows"),
        (offering(bound=0.0), "its bound is 0, but there is a pattern worth"),
        (plugin(price_patterns=worst_first), "not best first"),
        (plugin(price_patterns=lambda request: request.caps.fill(0)), "it changed the request"),
        (plugin(price_patterns=lambda: []), "Offer or None"),
        (fickle(), "accept_pattern: asked twice"),
        (plugin(accept_pattern=lambda: False), "must return a Rejection or None"),
        (plugin(accept_pattern=lambda: print("hello")), "it printed"),
        (plugin(round_solution=lambda: [[]]), "round_solution: it gave a plan that is not valid"),
        (plugin(round_solution=lambda: [["run"]]), "must be a list of Run"),
        (plugin(should_stop=lambda progress: "done" if progress.best < 0 else None), "should_stop: TypeError"),
        (plugin(should_stop=lambda: ""), "empty text"),
        (plugin(arrange_runs=lambda runs: runs), "arrange_runs: it was never called"),
        (plugin(read_job=lambda: {}), "not its own"),
        (plugin(plan_writers=lambda: {".nc": lambda plan: "text"}), "gave no bytes"),
        (plugin(accept_pattern=lambda context: context.prove(1e9)), "bound above a plan's cost"),
        (drifting(), "its answers vary"),
    ],
)
def test_each_breach_of_a_contract_is_named(faulty, message):
    with pytest.raises(PluginError, match=message):
        check_plugin(faulty, jobs=LINEAR)


def test_a_plugins_own_strategy_is_run():
    def broken(context):
        raise KeyError("x")

    with pytest.raises(PluginError, match='strategy "own"'):
        check_plugin(plugin(strategies=lambda: [sdk.Strategy("own", "linear", broken)]), jobs=LINEAR)


def greedy(*, kerf=True, edge=True):
    """A pricer that fills one row with the order that is worth most for its width, and may forget something."""

    def price_patterns(request, context):
        problem, stock = context.problem, request.stock
        wanted = [order for order in problem.orders if request.caps[order.index] and request.values[order.index] > 0]
        if problem.kind.name != "linear" or not wanted:
            return None
        gap, margin = problem.kerf * kerf, problem.edge * edge
        order = max(wanted, key=lambda order: request.values[order.index] / order.width)
        count = min(request.caps[order.index], (stock.width - 2 * margin + gap) // (order.width + gap))
        places = [margin + n * (order.width + gap) for n in range(count)]
        return sdk.Offer([sdk.LineLayout(tuple((order.id, x) for x in places))])

    return plugin(price_patterns=price_patterns)


def test_a_pricer_need_not_know_limits_and_rules():
    assert check_plugin(greedy())["price_patterns"] > 0


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (greedy(kerf=False), "overlaps its neighbour or the kerf"),
        (greedy(edge=False), "outside the usable width"),
    ],
)
def test_a_pricer_that_ignores_the_kerf_or_the_edge_trim_fails(faulty, message):
    check_plugin(faulty, jobs=sample_jobs())
    with pytest.raises(PluginError, match=message) as caught:
        check_plugin(faulty)
    assert "with kerf, edge trim, limits and rules" in caught.value.__notes__[0]
