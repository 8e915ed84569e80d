"""Tells other libraries' classes by their names, so that none of them is imported."""

from functools import cache
from typing import Any


@cache
def names_of(kind: type) -> tuple[str, ...]:
    """The names of a class and of its bases, each as ``package.Class``."""
    return tuple(f"{base.__module__.partition('.')[0]}.{base.__name__}" for base in kind.__mro__)


def is_a(value: Any, *names: str) -> bool:
    return any(name in names for name in names_of(value.__class__))


def describe(value: Any) -> str:
    return names_of(value.__class__)[0].removeprefix("builtins.")
