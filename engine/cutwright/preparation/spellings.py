"""Let two Unicode spellings of one name, such as a material in two files, mean the same.

The problem is built from a job and a policy in which each name has one spelling: that of an id, or else the job's
first. The job that the plan holds is left as it came.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from attrs import evolve

from cutwright.fields.names import composed
from cutwright.fields.source import Placed
from cutwright.model.job import Job
from cutwright.model.records import Order, Stock
from cutwright.policy import Layers

R = TypeVar("R", Order, Stock)
_NAMES = ("material", "destination", "site", "machine", "grain_match", "attributes")


def spelt_alike(layers: Layers) -> Layers:
    job = layers.job
    spellings: dict[str, str] = {}
    for name in _texts(job):
        if not name.isascii():
            spellings.setdefault(composed(name), name)
    if not spellings:
        return layers
    orders, stocks = tuple(_record(o, spellings) for o in job.orders), tuple(_record(s, spellings) for s in job.stocks)
    documents = tuple(layer._replace(document=_respelt(layer.document, spellings)) for layer in layers.layers)
    return layers._replace(job=evolve(job, orders=orders, stocks=stocks), layers=documents)


def _texts(job: Job) -> Iterator[str]:
    records: list[Order | Stock] = [*job.orders, *job.stocks]
    yield from (machine.id for machine in job.machines if machine.id)
    yield from (record.id for record in records)
    for record in records:
        for field in _NAMES:
            if isinstance(value := getattr(record, field, None), str):
                yield value
        for key, value in record.attributes.items():
            yield from (key, value) if isinstance(value, str) else (key,)


def _record(record: R, spellings: Mapping[str, str]) -> R:
    held = {field: getattr(record, field, None) for field in _NAMES}
    changes = {field: new for field, old in held.items() if (new := _respelt(old, spellings)) != old}
    return evolve(record, **changes) if changes else record


def _respelt(value: Any, spellings: Mapping[str, str], depth: int = 0) -> Any:
    """What is nested too deep is left for its reader to refuse."""
    if isinstance(value, str):
        return value if value.isascii() else spellings.get(composed(value), value)
    if depth > 8 or not isinstance(value, Mapping | list | tuple):
        return value
    if not isinstance(value, Mapping):
        return [_respelt(item, spellings, depth + 1) for item in value]
    items = {_respelt(key, spellings): _respelt(item, spellings, depth + 1) for key, item in value.items()}
    return Placed(items, value.place, value.places) if isinstance(value, Placed) else items
