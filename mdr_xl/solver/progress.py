"""How a long task says what it is doing."""

from collections.abc import Callable

Progress = Callable[[str], None]


def quiet(_: str) -> None:
    """The progress callback that shows nothing."""
