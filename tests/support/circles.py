"""An import-linter contract. Unlike its own `acyclic_siblings`, this looks at modules and not at folders."""

import re
from graphlib import CycleError, TopologicalSorter

from importlinter import Contract, ContractCheck, output


class NoCircles(Contract):
    """No module imports itself by way of others, even if only for types or within a function."""

    def check(self, graph, verbose):
        try:
            TopologicalSorter({name: list(_imports(graph, name)) for name in graph.modules}).prepare()
        except CycleError as circle:
            return ContractCheck(kept=False, metadata={"circle": circle.args[1]})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check):
        output.print_error(" <- ".join(check.metadata["circle"]))


def _imports(graph, name):
    """A native module has no source, so the graph takes its import for one of its package."""
    for other in graph.find_modules_directly_imported_by(name):
        lines = [each["line_contents"] for each in graph.get_import_details(importer=name, imported=other)]
        if not all(re.match(r"from [\w.]+(\._\w+ import| import _\w+$)", line) for line in lines):
            yield other
