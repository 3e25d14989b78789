"""Lay policy documents over each other. Values stay raw, each with its place and its layer's unit.

They are read only once merged, so a later layer can replace a rate that would not suit the job.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from cutwright.fields.forms import Format, MapOf, Text, Unit
from cutwright.fields.reading import INVALID, At, Form, Scope
from cutwright.fields.settings import Record, settings_of
from cutwright.fields.source import InUnit, Placed, amended, key_of, nearest, place_of, quoted
from cutwright.policy.banding import BANDING
from cutwright.policy.sections import POLICY_FORMAT
from cutwright.policy.sources import Layer
from cutwright.rules.rule import Rule

HEADING = ("$schema", "format", "extends", "unit", "plugins")
_NAMELESS = "has no name, which every rule needs"


class Merger:
    """`sections` and `rules` hold the layers added so far."""

    def __init__(self, sections: Mapping[str, type], rule_types: Sequence[type[Rule]], scope: Scope) -> None:
        self.forms: dict[str, Form] = {"banding": BANDING} | {name: Record(cls) for name, cls in sections.items()}
        self.types = {rule_type.key: rule_type for rule_type in rule_types}
        self.scope = scope
        self.sections = Placed()
        self.rules: dict[str, Placed] = {}
        self.addresses: dict[str, str] = {}
        """Rule name → its address in the last layer that has it, such as `policy.rules[2]`."""
        self._unit: str | None = None

    def add(self, layer: Layer) -> None:
        top = At(self.scope, layer.place, root="policy")
        known = [*HEADING, *self.forms, "rules"]
        entries = list(top.entries(self._without_misplaced(layer.document, known, top), known))
        self._unit = None
        for key, raw, at in entries:
            if key == "format" and raw is not None:
                at.read(Format(POLICY_FORMAT), raw)
            elif key == "unit" and raw is not None and (unit := at.read(Unit(), raw)) is not INVALID:
                self._unit = unit
        for key, raw, at in entries:
            if key == "rules":
                self._add_rules(raw, at)
            elif key in self.forms:
                self._put(self.sections, key, self.forms[key], raw, at)

    def _without_misplaced(self, document: Mapping[str, Any], known: list[str], top: At) -> Mapping[str, Any]:
        """A key such as `kerf` at the top is no slip of the finger: say which section it belongs in."""
        records = {name: form.cls for name, form in self.forms.items() if isinstance(form, Record)}
        homes = {key: name for name, cls in records.items() for key in settings_of(cls)}
        kept = amended(document)
        for key in document:
            if key_of(key) not in known and not nearest(str(key), known) and (near := nearest(str(key), homes)):
                place = place_of(document, key) or top.place
                sentence = f'unknown key {quoted(key)}. Did you mean "{homes[near]}.{near}"?'
                self.scope.faults.add(place, sentence, code="unknown_key", path=f"policy.{key}")
                del kept[key]
        return kept

    def _put(self, target: Placed, key: str, form: Form | None, raw: Any, at: At) -> None:
        target.places[key] = at.place
        if raw is None:
            target.pop(key, None)
        elif isinstance(raw, Mapping) and isinstance(form, Record | MapOf):
            below = target[key] if isinstance(target.get(key), Placed) else Placed(place=at.place)
            if isinstance(form, Record):
                declared = settings_of(form.cls)
                for name, value, where in at.entries(raw, declared):
                    self._put(below, name, declared[name].form, value, where)
            else:
                for name, value in raw.items():
                    self._put(below, str(name), form.item, value, at.key(raw, name))
            target[key] = below
            # Even with no key, a time section makes a plan timed, a rewinder is there, and a band is described.
            if not below and at.path not in ("time", "rewinder") and form is not BANDING.item:
                del target[key]
        else:
            target[key] = InUnit(raw, self._unit)

    def _add_rules(self, raw: Any, at: At) -> None:
        if raw is None:
            self.rules.clear()
        elif isinstance(raw, Mapping) and "name" not in raw:
            for name, rule in raw.items():
                self._add_rule(str(name), rule, at.key(raw, name))
        elif isinstance(raw, Mapping | list | tuple):
            seen = set()
            for index, rule in enumerate([raw] if isinstance(raw, Mapping) else raw):
                where = at.item(index, rule)
                name = Layer(rule, "").get("name")[0] if isinstance(rule, Mapping) else None
                name = where.fault(_NAMELESS, "missing", "name") if name is None else where.read(Text(), name)
                if name in seen:
                    where.fault(f"is a second rule named {quoted(name)}. Give each its own name", "duplicate", "name")
                elif name is not INVALID:
                    seen.add(name)
                    self._add_rule(name, rule, where)
        else:
            at.fault(f"is {quoted(raw)}, but must be a list of rules")

    def _add_rule(self, name: str, raw: Any, at: At) -> None:
        self.addresses[name] = at.address
        at = At(self.scope, at.place, owner=f"rule {quoted(name)}", root=at.address)
        if raw is None:
            self.rules.pop(name, None)
            return
        if not isinstance(raw, Mapping):
            at.fault(f"is {quoted(raw)}, but must be a map")
            return
        known = dict.fromkeys(key for cls in (Rule, *self.types.values()) for key in settings_of(cls))
        entries = list(at.entries(raw, known, "A plugin's rule needs that plugin switched on."))
        rule = self.rules.setdefault(name, Placed({"name": name}, at.place))
        was = self.types.keys() & rule.keys()
        now = self.types.keys() & {key for key, value, _ in entries if value is not None}
        if now and was and now != was:
            rule = self.rules[name] = Placed({"name": name}, at.place)
        for key, value, where in entries:
            if key != "name":
                self._put(rule, key, None, value, where)
        if self.types.keys().isdisjoint(rule) and (was or len(entries) < len(raw)):
            del self.rules[name]  # switched off by a null, or already faulted for its unknown key
