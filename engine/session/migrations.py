"""How the tree of each earlier format version becomes that of the next.

A new version needs an entry here and a fixture, from `python -m tests.session.make_fixture`.
"""

from collections.abc import Callable

from hyperscope.engine.session.codec import group, numbered
from hyperscope.engine.session.tree import Tree


def _from_version_1(tree: Tree) -> Tree:
    for sample, where in numbered(tree.get("samples"), "/samples"):
        group(sample, where)["read_by"] = "1.0.0"  # the one release that wrote format 1
        if isinstance(result := sample.get("result"), dict):
            result["estimator_version"] = 1
    return tree


MIGRATIONS: dict[int, Callable[[Tree], Tree]] = {1: _from_version_1}
FORMAT_VERSION = max(MIGRATIONS) + 1
