from collections.abc import Sequence

from cutwright.sdk import Floats, Ints

class Chain:
    """Runs on one mount that finish all their orders: an element, or a longer chain."""

    steps: list[tuple[int, int]]
    """(setup, length) in running sequence."""
    orders: list[int]
    use: list[float]
    """Of each row."""
    stock: int
    mount: int
    length: int
    cost: float
    """Its part of the objective, but for the mount's change."""

class Prices:
    """What finishing each order is worth, and the toll on a tick of each stock and on a unit of each row."""

    order: list[float]
    stock: list[float]
    row: list[float]
    def __init__(self, order: Sequence[float], stock: Sequence[float], row: Sequence[float], /) -> None: ...
    def reduced(self, chain: Chain, /) -> float: ...

class Room:
    """What is left of each stock and row, and by mount how many other chains already pay for its change."""

    def __init__(self, stock: Sequence[int], row: Sequence[float], sharing: Sequence[int], /) -> None: ...

class CorrugatorJob:
    """Orders, setups and rates. It never changes, so threads may share it."""

    def chain(self, steps: Sequence[tuple[int, int]], /) -> Chain: ...

def make_job(
    quantities: Ints,  # by order: length, low, target, high, goal, maybe running (1) or unfinished too (2)
    charges: Floats,  # by order: area, overrun, underrun, shortage, the cost of leaving it out
    setups: Ints,  # stock, three times (order, outs), mount, usable
    rates: Floats,  # by setup: per tick, per run
    piece: Sequence[Sequence[float]],  # by stock and order
    rows: Sequence[Sequence[float]],  # a weight per tick of each stock, per piece of each order, and per run
    change: Sequence[float],  # by mount
    min_run: int,
    slitter: float,
    scaled: bool,
    most_runs: int,
    most_orders: int,
) -> CorrugatorJob: ...
def best_setups(
    sizes: Ints,  # by lane, narrowest first: order, outs, width, material
    worth: Floats,  # by lane: value, machine cost, reach
    rules: Ints,  # a restriction_table
    unit: float,  # of its penalties
    least: int,
    most: int,
    knives: int,
    outs: int,
    change: float,
    floor: float,
    each: int,
    solos: bool,
    cells: Ints,
    /,
) -> list[tuple[float, list[int], float]]:
    """Each order's `each` best setups, best first, as (value, three times (order, outs), penalty)."""

def price_chains(
    job: CorrugatorJob,
    prices: Prices,
    room: Room,
    orders: Sequence[int],
    width: int,
    longest: int,  # the most orders in a chain
    cutoff: float,
    limit: int,
    each: int,
    cells: Ints,
    /,
) -> list[Chain]:
    """Of the `limit` best chains under the cutoff, those among some order's `each` best. Width 0 tries them all."""

def dive(
    job: CorrugatorJob,
    prices: Prices,
    room: Room,
    orders: Sequence[int],
    known: Sequence[Chain],
    longest: int,  # the most orders in a new chain
    unit: float,
    seed: int,
    cells: Ints,
    /,
) -> list[Chain]:
    """A new line-up for these orders, which may leave some out. Its LP starts from the `known` chains."""

def improve(
    job: CorrugatorJob,
    prices: Prices,
    room: Room,
    orders: Sequence[int],
    start: Sequence[Chain],
    unit: float,
    steps: int,
    seed: int,
    cells: Ints,
    /,
) -> list[Chain]:
    """The best line-up found for these orders, which may leave some out."""
