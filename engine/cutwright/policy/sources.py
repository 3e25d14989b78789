"""Where layers come from: shipped policies, files, dictionaries and `--set`, each with its `extends` chain."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from cutwright.basics import limits
from cutwright.basics.errors import InputError, about
from cutwright.basics.faults import Fault
from cutwright.fields.documents import parse_document
from cutwright.fields.documents.files import decode, label, read_bytes
from cutwright.fields.documents.scalars import scalar
from cutwright.fields.source import Placed, key_of, nearest, place_of, quoted


class Layer(NamedTuple):
    """One policy document. `place` names it where its maps do not know their lines."""

    document: Mapping[str, Any]
    place: str

    def get(self, key: str) -> tuple[Any, str]:
        """A top-level value and its place."""
        written = next((word for word in self.document if key_of(word) == key), key)
        return self.document.get(written), place_of(self.document, written) or self.place


def shipped_policies() -> dict[str, Path]:
    """The policies that come with Cutwright, by name."""
    package = Path(__file__).parent.parent
    # In a checkout, the policies are beside the engine rather than inside it.
    folder = package / "policies" if (package / "policies").is_dir() else package.parent.parent / "policies"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


class Sources(NamedTuple):
    """Loads layers. With `only`, it opens no file but the shipped policies of those names."""

    only: Collection[str] | None = None

    def chain(self, policy: Any, place: str, folder: Path = Path(), above: tuple[Path, ...] = ()) -> Iterator[Layer]:
        """The layers of a name, path or map, lowest first. `above` has the files that extend it."""
        if isinstance(policy, Mapping):
            layer = Layer(policy, place)
        else:
            path, name = self._find(policy, place, folder)
            if path.resolve() in above:
                raise InputError(f"{place}: {name} extends itself, by way of this line.")
            if len(above) >= limits.EXTENDS:
                raise InputError(f"{place}: policies extend each other more than {limits.EXTENDS} deep.")
            layer, folder, above = _load(path, name), path.parent, (*above, path.resolve())
        base, where = layer.get("extends")
        if isinstance(base, Mapping):
            sentence = f"{where}: extends is a map, but must be a shipped policy's name or a path."
            raise InputError(Fault(sentence, path="policy.extends"))
        if base is not None:
            with about("policy.extends"):
                lower = list(self.chain(base, where, folder, above))
            yield from lower
        yield layer

    def _find(self, policy: Any, place: str, folder: Path) -> tuple[Path, str]:
        if not isinstance(policy, str | os.PathLike):
            raise InputError(f"{place}: {quoted(policy)} is not a policy's name or path.")
        shipped = {name: path for name, path in shipped_policies().items() if self.only is None or name in self.only}
        if isinstance(policy, str) and (name := policy.strip().lower()) in shipped:
            return shipped[name], f"{name}.yaml"
        if self.only is None and os.path.exists(path := folder / policy):
            return path, label(path)
        near = nearest(Path(policy).stem, shipped)
        hint = f'Did you mean "{near}"?' if near else f"The shipped policies are: {', '.join(shipped) or 'none'}."
        what = "no shipped policy, and there is no such file" if self.only is None else "no policy that is offered here"
        raise InputError(f"{place}: {quoted(os.fspath(policy))} is {what}. {hint}")


def _load(path: Path, name: str) -> Layer:
    document = parse_document(decode(read_bytes(path), name).text, name)
    if document is not None and not isinstance(document, Mapping):
        raise InputError(f"{name}: a policy is a map of keys such as costs and limits, but this is {quoted(document)}.")
    return Layer(document or {}, name)


def override_documents(overrides: Mapping[str, Any]) -> Iterator[Placed]:
    """One small policy for each dotted key, in order. Text is read as it would be in a YAML file."""
    unit = {"unit": overrides["unit"]} if "unit" in overrides else {}
    for key, value in overrides.items():
        place = f"--set {quoted(str(key))[1:-1]}"
        if isinstance(value, str):
            text = value.strip()
            value = _bare(parse_document(text, place)) if text.startswith(("{", "[", '"', "'")) else scalar(text)
        first, *rest = str(key).split(".")
        for part in reversed(rest):
            value = {part: value}
        yield Placed(unit | {first: value}, place)


def _bare(value: Any) -> Any:
    """A flag has no lines to point at."""
    if isinstance(value, dict):
        return {key: _bare(item) for key, item in value.items()}
    return list(map(_bare, value)) if isinstance(value, list) else value
