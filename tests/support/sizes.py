"""One test at two sizes: a small one for `make test`, and the full one for `make test-long`."""

import pytest


def sized(names, *, quick, full):
    """Gives the test its size as arguments: `@sized("count", quick=1000, full=200_000)`."""
    quick, full = ((size if "," in names else (size,)) for size in (quick, full))
    return pytest.mark.parametrize(
        names, [pytest.param(*quick, id="quick"), pytest.param(*full, id="full", marks=pytest.mark.long)]
    )
