"""The user's own modules, as opposed to those of Python, pnforest and installed libraries."""

import linecache
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source, spec_from_file_location
from pathlib import Path
from threading import RLock
from types import CodeType, FrameType, ModuleType
from typing import NamedTuple, TypeAlias
from weakref import WeakValueDictionary

from pnforest.support import watchdog
from pnforest.support.errors import InputError
from pnforest.support.text import printable

_INSTALLED = re.compile(r"(site|dist)-packages")
_IMPORTING = RLock()

_Modules: TypeAlias = dict[tuple[str, bytes | str], ModuleType]
"""Modules that have been run, by name and text."""


def is_own_module(name: object) -> bool:
    """Whether the module of this name is the user's. One that is not imported counts as theirs."""
    if not isinstance(name, str):
        return False
    package = name.partition(".")[0]
    if package == "pnforest" or package in sys.stdlib_module_names:
        return False
    module = sys.modules.get(name) or sys.modules.get(package)
    file = getattr(module, "__dict__", {}).get("__file__")
    return not _INSTALLED.search(str(file))


class _Text(NamedTuple):
    """A module as it was read."""

    file: str
    source: bytes | str
    folders: list[str] | None = None
    """Where its submodules are, if it is a package."""

    def compiled(self) -> CodeType:
        code = compile(self.source, self.file, "exec", dont_inherit=True)
        text = self.source if isinstance(self.source, str) else decode_source(self.source)
        # An error can then quote its line, even where the file is missing or has changed.
        linecache.cache[self.file] = len(text), None, text.splitlines(keepends=True), self.file
        return code


class _TextLoader(SourceFileLoader):
    """A loader that runs a text that has been read, and never a newer file or a cached one."""

    def __init__(self, name: str, text: _Text, modules: _Modules) -> None:
        super().__init__(name, text.file)
        self._text, self._modules, self._key = text, modules, (name, text.source)

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return self._modules.get(self._key)

    def exec_module(self, module: ModuleType) -> None:
        if module is not self._modules.get(self._key):
            exec(self._text.compiled(), vars(module))
        if self._text.folders is None:  # Two packages can be alike, and have other submodules.
            self._modules[self._key] = module


class Program:
    """A user's file as text, with the text of each module of theirs that it imports.

    Each text is read once. A pickle holds the texts, and runs them where it is loaded. A module
    that the program `beside` has run is shared, so that an actor and a problem can use one enum.
    """

    def __init__(
        self, file: str, source: bytes | str, hook_seconds: float, beside: "Program | _Modules"
    ) -> None:
        self.module = ModuleType(f"actor_file_{Path(file).stem}")
        self.module.__file__ = str(Path(file).absolute())
        self.texts = {self.module.__name__: _Text(file, source)}
        self._beside = beside
        self._modules: _Modules = dict(beside._modules if isinstance(beside, Program) else beside)
        self._folder = str(Path(file).resolve().parent)
        self._hook_seconds = hook_seconds
        self._key = os.urandom(16)

    def run(self) -> None:
        """Run the file. No module of the program is left in `sys.modules`."""
        watchdog.start()
        name = self.module.__name__
        file, source, _ = text = self.texts[name]
        if shared := self._modules.get(key := (Path(file).stem, source)):
            self.module = shared
        else:
            with _IMPORTING, self._importing(), watchdog.timed(self._hook_seconds):
                sys.modules[name] = self.module
                exec(text.compiled(), vars(self.module))
            self._modules[key] = self.module
        _PROGRAMS[self._key] = self

    def member(self, name: str) -> object:
        """One of the file's globals. A class of the program is marked as such, for pickling."""
        member = vars(self.module)[name]
        if isinstance(member, type) and member.__module__ in self.texts:
            type.__setattr__(member, "__program__", (self, name))
        return member

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Python's import hook. It reads a module of the user's, unless that has been done."""
        if name not in self.texts and is_own_module(name):
            spec = PathFinder.find_spec(name, path)
            folders = spec.submodule_search_locations if spec else None
            if spec and not _INSTALLED.search(f"{spec.origin}{folders}"):
                if isinstance(spec.loader, SourceFileLoader):
                    file = spec.loader.path
                    self.texts[name] = _Text(file, Path(file).read_bytes(), folders)
                elif folders:
                    self.texts[name] = _Text(next(iter(folders)), "", list(folders))
        if not (text := self.texts.get(name)):
            return None
        loader = _TextLoader(name, text, self._modules)
        return spec_from_file_location(
            name, text.file, loader=loader, submodule_search_locations=text.folders
        )

    @contextmanager
    def _importing(self) -> Iterator[None]:
        """Import afresh, since two folders may each hold a `base.py`."""
        names = [
            name
            for name in filter(is_own_module, sys.modules.keys() - {"__main__"})
            if name in self.texts or PathFinder.find_spec(name.partition(".")[0], [self._folder])
        ]
        earlier, path = {name: sys.modules.pop(name) for name in names}, sys.path
        sys.path = [self._folder, *path]
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            sys.path = [each for each in sys.path if each != self._folder or each in path]
            # A package with compiled parts is a library, and cannot be imported twice.
            libraries = {
                name.partition(".")[0]
                for name, module in sys.modules.copy().items()
                if is_own_module(name)
                and isinstance(getattr(module, "__loader__", None), ExtensionFileLoader)
            }
            for name in list(self.texts):
                (self.texts if name.partition(".")[0] in libraries else sys.modules).pop(name, None)
            sys.modules.update(earlier)

    def __reduce__(self) -> tuple[object, ...]:
        path = self.module.__file__
        return _program, (self._key, self.texts, self._hook_seconds, self._beside, path)


_PROGRAMS: WeakValueDictionary[bytes, Program] = WeakValueDictionary()


def _program(
    key: bytes, texts: dict[str, _Text], hook_seconds: float, beside: Program | _Modules, path: str
) -> Program:
    """A pickled program. It is run only if this process does not have it yet."""
    if not (program := _PROGRAMS.get(key)):
        file, source, _ = next(iter(texts.values()))
        program = Program(file, source, hook_seconds, beside)
        program.texts, program._key, program.module.__file__ = texts, key, path
        try:
            program.run()
        except (Exception, SystemExit, watchdog.Stopped) as error:
            cause = printable(repr(error))
            raise InputError(f"{file} failed when a worker ran it again: {cause}") from None
    return program


def origin_of(kind: type) -> tuple[Program, str] | None:
    """The program that a class was loaded from, and its name there."""
    origin: tuple[Program, str] | None = vars(kind).get("__program__")
    return origin


def modules_of(kind: object) -> Program | _Modules:
    """What a new program may share with a class: its program, or the module that defines it."""
    if not isinstance(kind, type):
        return {}
    if origin := origin_of(kind):
        return origin[0]
    if kind.__module__ != "__main__" and is_own_module(kind.__module__):
        with suppress(KeyError, AttributeError, OSError):
            module = sys.modules[kind.__module__]
            return {(module.__name__, Path(str(module.__file__)).read_bytes()): module}
    return {}


def place_of(code: CodeType, its_globals: Mapping[str, object], line: int | None) -> str:
    """`mine.py, line 12`. Of code that was pickled, only its module may know the file."""
    is_lost = code.co_filename.startswith("<")
    file = its_globals.get("__file__", code.co_filename) if is_lost else code.co_filename
    return f"{file}, line {line or code.co_firstlineno}"


def innermost_own_place(frames: Iterable[tuple[FrameType, int]]) -> str | None:
    """`mine.py, line 12, in update`, for the last of these frames that runs the user's code."""
    for frame, line in reversed(list(frames)):
        if is_own_module(module := frame.f_globals.get("__name__")) and module != "__main__":
            return f"{place_of(frame.f_code, frame.f_globals, line)}, in {frame.f_code.co_name}"
    return None
