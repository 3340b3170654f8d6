"""How commands print: results on standard output, everything else on standard error."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import msgspec

from radiowatch.model.errors import RadiowatchError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def notice(message: str) -> None:
    print(message, file=sys.stderr)


def print_json(value: object) -> None:
    """NaN and infinity are written as null."""
    sys.stdout.flush()
    sys.stdout.buffer.write(msgspec.json.format(msgspec.json.encode(value), indent=2) + b"\n")


def print_table(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """Cells are never cut short or read as markup. Columns after the first `text_columns` align right."""
    from rich import box  # slow to import
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(title=Text(title), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for index, column in enumerate(columns):
        table.add_column(Text(column), justify="left" if index < text_columns else "right")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=1000)
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


@contextmanager
def plain_errors() -> Iterator[None]:
    """Report a ValueError, which the statistics raise for impossible parameters, as a plain message."""
    try:
        yield
    except ValueError as error:
        raise RadiowatchError(str(error)) from None


@contextmanager
def plot_to(path: Path, size: tuple[float, float] = (10, 4)) -> Iterator[Figure]:
    """A figure that is saved on leaving the block, in the format of the file's extension."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    yield figure
    try:
        figure.savefig(path, format=path.suffix.lstrip(".") or "png")
    except (OSError, ValueError) as error:
        raise RadiowatchError(f"cannot write the plot to {path}: {error}") from None


@contextmanager
def result_stream(path: Path | None) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears only once it is complete."""
    if path is None or str(path) == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        return
    in_place = path.exists() and not path.is_file()  # a pipe or a device must not be replaced
    draft = path if in_place else path.resolve().with_name(f"{path.name}.partial")
    try:
        with draft.open("wb") as file:
            yield file
        if not in_place:
            draft.replace(path.resolve())
    except OSError as error:
        raise RadiowatchError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if not in_place and draft.parent.is_dir():
            draft.unlink(missing_ok=True)
