"""One test at two sizes: a small one for `make test`, and the full one for `make test-long`."""

import os


def size(*, quick, full):
    """A count of seeds, examples or events, or a list of cases: `range(size(quick=3, full=50))`."""
    return full if os.environ.get("RADIOWATCH_TEST_FULL_SIZE") else quick
