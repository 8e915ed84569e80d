"""Replacing the methods of a compiled class, and putting them back."""

import ctypes
import gc
from collections.abc import Callable
from functools import partial
from typing import Any


class Methods:
    """Some replacements for the methods of a class."""

    def __init__(self, cls: type) -> None:
        self._class = cls
        self._replacements: dict[str, Callable[..., Any]] = {}
        #: While they are installed, what each hides. It is ``None`` for a method that the class inherits.
        self._hidden: dict[str, Any] = {}

    def offer(self, name: str, replacement: Callable[..., Any]) -> None:
        """Adds a replacement, unless this version of the class has no such method."""
        if hasattr(self._class, name):
            self._replacements[name] = replacement

    def original(self, name: str, instance: Any) -> Callable[..., Any]:
        """The method that any object has while nothing is installed."""
        if name not in self._hidden or not isinstance(instance, self._class):
            method: Callable[..., Any] = getattr(instance, name)
            return method
        own = self._hidden[name]
        return partial(own, instance) if own is not None else getattr(super(self._class, instance), name)

    def _change(self, change: Callable[[dict[str, Any]], None]) -> None:
        # A compiled class refuses `setattr`. Its namespace is the one object behind the read-only view of that.
        [namespace] = gc.get_referents(self._class.__dict__)
        change(namespace)
        # The interpreter caches the methods of each class.
        ctypes.PYFUNCTYPE(None, ctypes.py_object)(("PyType_Modified", ctypes.pythonapi))(self._class)

    def install(self) -> None:
        if not self._hidden:
            self._hidden = {name: self._class.__dict__.get(name) for name in self._replacements}
            self._change(lambda namespace: namespace.update(self._replacements))

    def uninstall(self) -> None:
        def restore(namespace: dict[str, Any]) -> None:
            for name, own in self._hidden.items():
                if own is None:
                    del namespace[name]
                else:
                    namespace[name] = own

        self._change(restore)
        self._hidden = {}
