r"""Rewrites a pattern for RE2 or `regex`, so that it keeps the meaning it has in `re` when case is ignored.

The engines disagree on `\w`, on letter case, on flags and on some syntax. So `re` parses the pattern, and is
asked which characters each piece matches. The other engine gets those as plain ranges.
"""

import re
import sys
from collections.abc import Iterable
from functools import cache, lru_cache
from re import _compiler, _parser  # type: ignore[attr-defined]
from typing import Any, NamedTuple

_Node = tuple[Any, Any]
"""An operation and its argument, as `re` parses them."""

_FEWEST_CODE_POINTS = 0x800  # Latin, Greek and Cyrillic
_MOST_COPIES = 10_000
_ANY = "(?s:.)"
_NOTHING = f"[^\\x00-{chr(sys.maxunicode)}]"
_WORD: _Node = _parser.parse(r"\w")[0]


class TextTraits(NamedTuple):
    """What the rewritten pattern may assume of a text. Ranges over all of Unicode are slow to work out."""

    code_points: int
    """Every character is below this. It is 0 for an empty text."""
    ends_in_newline: bool

    @classmethod
    def of(cls, text: str) -> TextTraits:
        code_points = max(1 << ord(max(text)).bit_length(), _FEWEST_CODE_POINTS) if text else 0
        return cls(min(code_points, sys.maxunicode + 1), text.endswith("\n"))


def for_re2(pattern: str, traits: TextTraits) -> str:
    """To be matched at the start of a `framed` text. RE2 refuses it if it needs more than RE2 can do."""
    return f"(?:{_ANY * 3})*" + _Writer(traits, is_framed=True).pattern(pattern)


def for_regex(pattern: str, traits: TextTraits) -> str:
    """Raises OverflowError for counts so large that `regex`, which writes them out, would fill the memory."""
    return _Writer(traits, is_framed=False).pattern(pattern)


def framed(text: str) -> str:
    r"""Each character between two ASCII ones of its own kind, since RE2's `\b` knows no other letters.

    >>> framed("я!")
    'wяw-!-'
    """
    return "".join(map(_framed_character, text))


@lru_cache(maxsize=4096)
def _framed_character(character: str) -> str:
    frame = "w" if re.match(r"\w", character) else "\n" if character == "\n" else "-"
    return frame + character + frame


class _Writer(NamedTuple):
    traits: TextTraits
    is_framed: bool
    flags: int = 0
    copies: int = 1
    """How many times the enclosing counts repeat this part, at the least."""

    def pattern(self, pattern: str) -> str:
        parsed = _parser.parse(pattern, re.IGNORECASE.value)
        return self._replace(flags=parsed.state.flags).sequence(parsed)

    def sequence(self, nodes: Iterable[_Node]) -> str:
        return "".join(map(self.node, nodes))

    def node(self, node: _Node) -> str:
        match node[0].name, node[1]:
            case ("LITERAL" | "NOT_LITERAL" | "IN" | "ANY", _):
                characters = self.characters(node)
                return _ANY + characters + _ANY if self.is_framed else characters
            case "AT", place:
                return self.anchor(place.name)
            case "BRANCH", (_, choices):
                return f"(?:{'|'.join(map(self.sequence, choices))})"
            case "SUBPATTERN", (number, added, removed, body):
                inside = self._replace(flags=_compiler._combine_flags(self.flags, added, removed))
                return f"({'' if number else '?:'}{inside.sequence(body)})"
            case "MAX_REPEAT", repeat:
                return self.repeat(*repeat)
            case "MIN_REPEAT", repeat:
                return self.repeat(*repeat) + "?"
            case "POSSESSIVE_REPEAT", repeat:
                return f"(?>{self.repeat(*repeat)})"
            case "ATOMIC_GROUP", body:
                return f"(?>{self.sequence(body)})"
            case ("ASSERT" | "ASSERT_NOT") as kind, (direction, body):
                sign = ("<" if direction < 0 else "") + ("=" if kind == "ASSERT" else "!")
                return f"(?{sign}{self.sequence(body)})"
            case "GROUPREF", number:
                return f"(?{'i' if self.flags & re.IGNORECASE else ''}:\\g<{number}>)"
            case "GROUPREF_EXISTS", (number, yes, no):
                return f"(?({number}){self.sequence(yes)}|{self.sequence(no or ())})"
            case "FAILURE", _:
                return _NOTHING
        raise NotImplementedError(f"this version of Python has a new kind of pattern: {node[0]}")

    def repeat(self, least: int, most: int, body: Iterable[_Node]) -> str:
        inside = self._replace(copies=self.copies * max(least, 1))
        if inside.copies > _MOST_COPIES:
            raise OverflowError
        return f"(?:{inside.sequence(body)}){{{least},{'' if most == _parser.MAXREPEAT else most}}}"

    def anchor(self, place: str) -> str:
        match place:
            case "AT_BEGINNING" | "AT_END" if self.flags & re.MULTILINE:
                return "(?m:^)" if place == "AT_BEGINNING" else "(?m:$)"
            case "AT_BEGINNING" | "AT_BEGINNING_STRING":
                return r"\A"
            case "AT_END" if self.traits.ends_in_newline:
                return r"(?=\n?\Z)"
            case "AT_END" | "AT_END_STRING":
                return r"\z" if self.is_framed else r"\Z"
        return self.word_boundary(is_wanted=place == "AT_BOUNDARY")

    def word_boundary(self, is_wanted: bool) -> str:
        anchor = r"\b" if is_wanted else r"\B"
        if not self.traits.code_points:  # versions of Python differ on an empty text
            return "" if re.match(anchor, "") else _NOTHING
        if self.is_framed and not self.flags & re.ASCII:
            return anchor
        word = self.characters(_WORD)
        return f"(?{'=' if is_wanted else '!'}(?<={word})(?!{word})|(?<!{word})(?={word}))"

    def characters(self, node: _Node) -> str:
        operation, argument = node
        hashable = tuple(argument) if isinstance(argument, list) else argument
        return _ranges((operation, hashable), self.flags, self.traits.code_points)


@lru_cache(maxsize=4096)
def _ranges(node: _Node, flags: int, code_points: int) -> str:
    """The characters that `re` matches with this node, as a class."""
    one = _parser.SubPattern(_parser.State(), [node])
    run = _parser.SubPattern(one.state, [(_parser.MAX_REPEAT, (1, _parser.MAXREPEAT, one))])
    runs = (found.span() for found in _compiler.compile(run, flags).finditer(_alphabet(code_points)))
    ranges = "".join(f"{_escaped(start)}-{_escaped(end - 1)}" for start, end in runs)
    return f"[{ranges}]" if ranges else _NOTHING


@cache
def _alphabet(code_points: int) -> str:
    return "".join(map(chr, range(code_points)))


def _escaped(code_point: int) -> str:
    return f"\\x{code_point:02x}" if code_point < 0x80 else chr(code_point)
