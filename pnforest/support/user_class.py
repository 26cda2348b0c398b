"""The base of the classes that users subclass."""

import sys
from typing import ClassVar


class UserClass:
    """A class that knows where it is defined. Python does not record that, and errors need it."""

    __module__ = "pnforest"
    __slots__ = ()
    __defined_at__: ClassVar[str] = "pnforest"

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__(**keywords)
        frame = sys._getframe(1)
        while frame.f_back and frame.f_globals.get("__name__") in ("abc", "typing", "types"):
            frame = frame.f_back
        cls.__defined_at__ = f"{frame.f_code.co_filename}, line {frame.f_lineno}"
