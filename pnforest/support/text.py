"""Wording shared by messages and reports."""

import reprlib

_LONGEST_QUOTE = 60


def printable(text: str) -> str:
    """The text with its control characters escaped, so that a terminal cannot act on them."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(value: object) -> str:
    """A user's name or word in quotes, shortened and escaped for a one-line message."""
    try:
        text = str(value)
    except (ValueError, RecursionError):  # A number of thousands of digits, or endless brackets.
        text = "..."
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return f"'{printable(text)}'"


class _ShortRepr(reprlib.Repr):
    """A `repr` that is short, and never fails."""

    def __init__(self) -> None:
        super().__init__()
        self.maxdict = self.maxlist = self.maxtuple = self.maxset = self.maxdeque = 12
        self.maxlevel, self.maxstring, self.maxother = 3, 80, 160

    def repr1(self, x: object, level: int) -> str:
        try:
            return super().repr1(x, level)
        except KeyboardInterrupt:
            raise
        except BaseException:
            return f"<{type(x).__name__} that cannot be shown>"


short_repr = _ShortRepr().repr


def counted(count: int, noun: str) -> str:
    """A count with its noun: `1 tree`, `1,200 trees`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
