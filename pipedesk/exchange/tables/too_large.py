"""Tells from its top and one column that a list is past a limit, since reading all its cells takes many seconds."""

from collections.abc import Callable, Iterable

from pipedesk.exchange.tables.headers import recognised
from pipedesk.exchange.tables.sheet import MOST_ROWS, Sheet
from pipedesk.model import InputError
from pipedesk.model.limits import MOST_SERVICES


def too_long(name: str) -> InputError:
    return InputError(f"{name} has more than the limit of {MOST_ROWS:,} rows. Import it in parts.")


def too_many_lines(name: str, count: int) -> InputError:
    return InputError(
        f"{name} would give the project {count:,} services, and the limit is {MOST_SERVICES:,}. "
        "Split the list between several projects."
    )


def require_few_lines(name: str, top: Sheet, cells_below: Callable[[int, int], Iterable[str | bytes]]) -> None:
    """`cells_below` gives the cells of a column from a row down, in any form that tells them apart."""
    reading = recognised(top)
    if reading.kind == "lines" and not reading.missing:
        numbers = {cell.strip().lower() for cell in cells_below(reading.columns["id"], reading.header.stop)}
        if (count := len(numbers - {"", "total"})) > MOST_SERVICES:
            raise too_many_lines(name, count)
