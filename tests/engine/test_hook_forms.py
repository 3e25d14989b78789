"""A hook is asked in whatever form it is written, or else refused."""

import functools
from types import SimpleNamespace

import pytest

import cutwright
from cutwright import hookimpl, sdk
from support.embedding import saved, solve, threes


def at_most(limit, pattern):
    return cutwright.Rejection("too many") if max(pattern.counts.values()) > limit else None


def veto(pattern):
    return at_most(1, pattern)


def plugin(**members):
    """It has a second hook, so that it is not refused for having none."""
    return type("Site", (), {"plan_improved": hookimpl(lambda self, plan: None), **members})()


class Callable:
    def __call__(self, pattern):
        return veto(pattern)


class Proxy:
    def __getattr__(self, name):
        return getattr(SimpleNamespace(accept_pattern=veto), name)


named = hookimpl(specname="accept_pattern")
FORMS = {
    "partial": SimpleNamespace(accept_pattern=hookimpl(functools.partial(at_most, 1))),
    "partial by keyword": SimpleNamespace(accept_pattern=functools.partial(at_most, limit=1)),
    "partial of a marked one": SimpleNamespace(one=functools.partial(named(lambda n, pattern: at_most(n, pattern)), 1)),
    "partial method": plugin(accept_pattern=functools.partialmethod(lambda self, n, pattern: at_most(n, pattern), 1)),
    "cached": plugin(one=named(functools.cache(lambda self, pattern: veto(pattern)))),
    "cached after marking": plugin(one=functools.cache(named(lambda self, pattern: veto(pattern)))),
    "marked static method": plugin(one=named(staticmethod(veto))),
    "marked class method": plugin(one=named(classmethod(lambda cls, pattern: veto(pattern)))),
    "callable object": plugin(accept_pattern=Callable()),
    "property": plugin(accept_pattern=property(lambda self: veto)),
    "proxy": Proxy(),
    "keyword only": plugin(accept_pattern=lambda self, *, pattern=None: pattern and veto(pattern)),
    "own keyword": plugin(accept_pattern=lambda self, pattern, *, limit=1: at_most(limit, pattern)),
    "kwargs": plugin(accept_pattern=lambda self, **given: given.get("pattern") and veto(given["pattern"])),
    "args": plugin(accept_pattern=lambda self, *given: veto(given[0]) if given else None),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_veto_holds_in_any_form(form):
    assert solve(threes(1), plugins=[FORMS[form]]).objective == 3


def test_an_unmarked_cost_is_charged_once_and_a_helper_of_that_name_is_left_alone():
    def terms(self, job):
        return [sdk.CostTerm("extra", per_pattern=lambda pattern: 1)]

    marked = hookimpl(specname="cost_terms")(lambda self, job: self.cost_terms(job))
    sites = [
        plugin(cost_terms=terms),
        plugin(cost_terms=terms, own=marked),
        plugin(cost_terms=lambda self, year: 1 / 0),
    ]
    assert [solve(threes(1), plugins=[site]).objective for site in sites] == [2, 2, 1]


def test_other_properties_are_not_run():
    assert solve(threes(1), plugins=[plugin(balance=property(lambda self: 1 / 0))]).objective == 1


async def later(self, plan):
    pass


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"accept_patern": lambda self, pattern: None}, 'Did you mean "accept_pattern"'),
        ({"acceptPattern": lambda self, pattern: None}, 'Did you mean "accept_pattern"'),
        ({"accept_pattern": lambda self, *, patern=None: None}, 'no argument "patern"'),
        ({"accept_pattern": lambda self, layout: None}, "Its arguments are pattern, context"),
        ({"accept_pattern": 3}, "cannot be called"),
        ({"plan_improved": later}, "async"),
        ({"plan_improved": lambda self, plan: (yield)}, "never run"),
    ],
)
def test_what_would_never_be_asked_is_refused(members, words):
    with pytest.raises(cutwright.PluginError, match=words):
        cutwright.Engine(plugins=[plugin(**members)])


def test_a_class_in_a_plugin_file_is_not_passed_over(tmp_path):
    text = (
        "import cutwright\ndef should_stop(): pass\nclass Site:\n @cutwright.hookimpl\n def accept_pattern(self): pass"
    )
    with pytest.raises(cutwright.PluginError, match="in the class Site"):
        cutwright.Engine(plugins=[saved(tmp_path / "site.py", text)])
