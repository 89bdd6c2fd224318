"""A progress bar on standard error, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")


def track(iterable: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield from iterable
        return

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        yield from progress.track(iterable, total=total, description=escape(description))


@contextmanager
def stages(total: int, *, shown: bool = True) -> Iterator[Callable[[str], None]]:
    """Gives a function to call with the description of each stage as it begins."""
    if not shown or sys.stderr is None or not sys.stderr.isatty():
        yield lambda description: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("", total=total, completed=-1)
        yield lambda description: progress.update(
            task, description=description, advance=1, refresh=True
        )
