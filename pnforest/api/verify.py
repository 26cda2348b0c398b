"""Checking a certificate. For a forest file this must not import the merge, even indirectly."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pnforest.api.forests import SourceForest, forest_of
from pnforest.api.listener import warn
from pnforest.certificates.board import Board, as_label
from pnforest.certificates.check import check_certificate, checked_width
from pnforest.certificates.document import from_document
from pnforest.certificates.json_text import parse_certificate
from pnforest.certificates.model import CertificateError
from pnforest.certificates.pace import has_td_suffix, parse_td
from pnforest.formats.source import STANDARD_INPUT, read_text
from pnforest.support.errors import InputError, in_file
from pnforest.support.gc_pause import gc_paused

if TYPE_CHECKING:
    from pnforest.api.sources import Source


def verify_certificate(graph: "Source", certificate: Mapping[str, Any], **read_options: Any) -> int:
    """Check a certificate by the game's rules alone, and return the value that it proves.

    The value is that of `certificate["parameter"]`. The certificate may come from `certificate()`
    or from a file through `json.load`: a node is found by its label, or else by its text. One
    that is malformed or proves nothing raises `CertificateError` with the reason.

    >>> from pnforest import certificate
    >>> star = [(0, 1), (0, 2), (0, 3)]
    >>> verify_certificate(star, certificate(star, "es"))
    2
    """
    with gc_paused():
        found = forest_of(graph, read_options)
        board = Board(found.forest, found.labels)
        try:
            claim = from_document(certificate, is_node=_is_hashable)
        except InputError as error:
            raise CertificateError(str(error)) from None
        check_certificate(board, claim)
        found.forest.warn_if_directed(claim.parameter, warn)
        return claim.value


def verify_file(source: str, certificate: Path, read_options: Mapping[str, Any]) -> dict[str, Any]:
    """The verdict on a certificate's file or a .td file, as `pnforest verify --json` prints it."""
    if Path(source) == certificate == STANDARD_INPUT:
        raise InputError("FILE and CERTIFICATE cannot both be standard input")
    found = forest_of(source, read_options)
    try:
        with in_file("standard input" if certificate == STANDARD_INPUT else certificate):
            text = read_text(certificate, warn=warn)
            verdict = {"ok": True, **_proved(found, text, has_td_suffix(certificate))}
    except CertificateError as error:
        verdict = {"ok": False, "reason": str(error), "move": error.move}
    return verdict | ({"spanning_tree": True} if found.spanning_tree else {})


def _proved(found: SourceForest, text: str, is_td: bool) -> dict[str, Any]:
    board = Board(found.forest, found.labels)
    if is_td:
        return {"parameter": "pw", "at_most": checked_width(board, parse_td(text))}
    claim = parse_certificate(text)
    check_certificate(board, claim)
    found.forest.warn_if_directed(claim.parameter, warn)
    return {"parameter": claim.parameter, "value": claim.value, "moves": len(claim.strategy)}


def _is_hashable(label: object) -> bool:
    try:
        hash(as_label(label))
    except (TypeError, RecursionError):
        return False
    return True
