"""Put questions to the vetoes from which much can be learned.

Pricers make patterns at random prices: under all the guesses, to find what those miss, and without each one in turn,
to see whether it is needed. A refused pattern is then built up again piece by piece, which finds both a large part of
it that passes and small ones that do not. A veto need not be monotone, so each part is asked about for itself.
"""

from __future__ import annotations

import math
from itertools import islice

import numpy as np

from cutwright.exchange.pricing import PricingRequest
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.search.acceptance.verdicts import Answer, Lesson
from cutwright.search.inner import Nested
from cutwright.search.search import Search
from cutwright.search.vetoes.lessons import Lessons, taught

_PATTERNS, _PATTERNS_WITHOUT_ONE = 12, 4
_MOST_STEPS = 30


def interview(search: Search, lessons: Lessons, work: float) -> None:
    """Ask and guess in rounds, until two rounds bring nothing new or so much work is done. Checks."""
    end, calm = search.work + work, 0
    lessons.update()
    while calm < 2 and search.work < end:
        known, guesses, since = lessons.all, lessons.guesses, len(search.gate.verdicts.answers)
        _Round(search, lessons, known).ask(_PATTERNS)
        for guess in guesses:
            _Round(search, lessons, [each for each in known if each is not guess], guess).ask(_PATTERNS_WITHOUT_ONE)
        lessons.update()
        calm = 0 if outdated(lessons, known, lessons.answers(since)) else calm + 1


def outdated(lessons: Lessons, known: list[Lesson], answers: list[Answer]) -> bool:
    """Whether these answers disprove what was known, or what is known now explains many refusals that it did not."""
    accepted = [answer for answer in answers if answer.accepted]
    dropped = [lesson for lesson in known if lesson not in lessons.all]
    if len(lessons.unexplained(accepted, dropped)) < len(accepted):
        return True
    surprises = lessons.unexplained([answer for answer in answers if not answer.accepted][-200:], known)
    explained = len(surprises) - len(lessons.unexplained(surprises, lessons.all))
    return explained > len(surprises) / 3


class _Round:
    def __init__(self, search: Search, lessons: Lessons, obeyed: list[Lesson], doubted: Lesson | None = None) -> None:
        self._search, self._lessons, self._doubted = Nested(search, taught(search.problem, obeyed)), lessons, doubted
        self._search.random.seed(search.random.getrandbits(62))

    def ask(self, patterns: int) -> None:
        search, chance = self._search, self._search.random
        stocks = [stock for stock in search.problem.stocks if search.problem.demand.available[stock.index]]
        if self._doubted and self._doubted.stocks:
            stocks = [stock for stock in stocks if stock.id in self._doubted.stocks]
        with search.phase("questions"):
            for stock in chance.choices(stocks, k=patterns) if stocks else ():
                if not (layout := self._pattern(stock)):
                    continue
                if not search.admit(stock, layout):
                    self._build_up(stock, layout)
                elif others := list(islice(layout.rearranged(search.problem, stock, chance), 8)):
                    search.admit(stock, chance.choice(others))

    def _pattern(self, stock: ScaledStock) -> Layout | None:
        """Of a random few of the orders. If a guess is in doubt, one that breaks it."""
        search, problem, chance = self._search, self._search.problem, self._search.random
        caps = problem.demand.high * problem.tariff(stock).allowed
        share = chance.choice((6, 12, 30)) / len(caps)
        caps = np.minimum(caps, [chance.choice((1, 2, 3, 1000)) * (chance.random() < share) for _ in caps])
        sizes = np.array([order.width if problem.kind.continuous else order.size for order in problem.orders], float)
        # A remnant's credit and a penalty are money, and must not outweigh the pieces.
        worth = 1e3 * (1 + problem.tariff(stock).rough_base) * sizes / stock.size
        values = worth * [0.7 + 0.6 * chance.random() for _ in caps]
        request = PricingRequest(
            stock=stock, values=values, caps=caps, floor=-math.inf, limit=4 if self._doubted else 1
        )
        offers = [Answer(stock.id, each, True) for each in search.pricing.offered(request)] if caps.any() else []
        kept = self._lessons.unexplained(offers, [self._doubted]) if self._doubted else []
        return next((offer.layout for offer in offers if offer not in kept), None)

    def _build_up(self, stock: ScaledStock, layout: Layout) -> None:
        search, chance = self._search, self._search.random
        if chance.random() < 0.5:
            layout = chance.choice([layout, *islice(layout.rearranged(search.problem, stock, chance), 8)])
        counts = layout.counts()
        lots = [(order, lot) for order, n in counts.items() for lot in (1, min(n - 1, 1), n - 2) if lot > 0]
        chance.shuffle(lots)
        kept, passed = dict[str, int](), False
        for order, lot in lots[:_MOST_STEPS]:
            more = {**kept, order: kept.get(order, 0) + lot}
            if (part := layout.keeping(more, search.problem, stock)) is None:
                return
            search.spend(15_000 + 4000 * sum(more.values()))
            # Until some part has passed, the cause may be something that is absent.
            if (accepted := bool(search.admit(stock, part))) or (not passed and chance.random() < 0.6):
                kept, passed = more, passed or accepted
