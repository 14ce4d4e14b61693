"""The paragraphs that differ between two filled texts, word by word."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

# Two paragraphs are versions of one if they have this share of their words in common.
ALIKE = 0.3
CONTEXT_WORDS = 10
# Fences, images, and a table's rows below its headings, which are compared as numbers.
NOT_PROSE = re.compile(r"^(:::.*|!\[\].*|\|[-:| ]+\|(\n\|.*)*)$", re.MULTILINE)
LINK = re.compile(r"\[([^]]*)\]\(#[^)]*\)(?:\{document=\w+\})?")
NUMBER = re.compile(r"[−+<\\]*\d(?:[\d.,]*\d)?%?(?: to (?=[−+\d]))?")


class Paragraph(NamedTuple):
    place: str
    text: str


class Passage(NamedTuple):
    place: str
    # Pairs of "same", "old" or "new", and words.
    pieces: list[tuple[str, str]]
    is_moved: bool = False


def _front_matter(text: str) -> tuple[list[tuple[str, str]], str]:
    if found := re.match(r"---\n(\{.*\})\n---\n", text):
        with suppress(ValueError):
            values = json.loads(found[1])
            fields = [(key, values.get(key, "")) for key in ("title", "subtitle", "abstract")]
            return [*fields, ("authors", "; ".join(values.get("author", [])))], text[found.end() :]
    return [], text


def paragraphs(path: Path) -> Iterator[Paragraph]:
    fields, body = _front_matter(path.read_text(encoding="utf-8"))
    document = path.stem.capitalize()
    for heading, text in [*fields, ("", body)]:
        for block in re.split(r"\n\s*\n", NOT_PROSE.sub("", text)):
            if title := re.match(r"\s*#+ ([^{\n]*)", block):
                heading = title[1].strip()
            if words := LINK.sub(r"\1", block).split():
                yield Paragraph(f"{document}: {heading}".rstrip(": "), " ".join(words))


def _shortened(words: list[str], is_first: bool, is_last: bool) -> str:
    start = [] if is_first else words[:CONTEXT_WORDS]
    end = [] if is_last else words[-CONTEXT_WORDS:]
    return " ".join([*start, "…", *end] if len(words) > len(start) + len(end) + 2 else words)


def _pieces(old: str, new: str) -> Iterator[tuple[str, str]]:
    before, after = old.split(), new.split()
    steps = SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
    for index, (kind, *ends) in enumerate(steps):
        was, now = before[ends[0] : ends[1]], after[ends[2] : ends[3]]
        if kind == "equal":
            yield "same", _shortened(now, index == 0, index == len(steps) - 1)
        else:
            yield from ((side, " ".join(x)) for side, x in (("old", was), ("new", now)) if x)


def _unmatched(old: list[Paragraph], new: list[Paragraph]) -> list[list[Paragraph]]:
    matcher = SequenceMatcher(None, [x.text for x in old], [x.text for x in new], autojunk=False)
    steps = [step for step in matcher.get_opcodes() if step[0] != "equal"]
    return [
        [one for _, start, stop, _, _ in steps for one in old[start:stop]],
        [one for _, _, _, start, stop in steps for one in new[start:stop]],
    ]


def _partners(old: list[Paragraph], new: list[Paragraph]) -> dict[int, int]:
    """For each new paragraph that has one, the old one that is most like it."""
    before, after = ([Counter(one.text.split()) for one in side] for side in (old, new))
    scores = [
        (shared / (was.total() + now.total() - shared), later, earlier)
        for later, now in enumerate(after)
        for earlier, was in enumerate(before)
        if (shared := sum(min(was[word], now[word]) for word in was.keys() & now.keys()))
    ]
    partners: dict[int, int] = {}
    for score, later, earlier in sorted(scores, key=lambda entry: -entry[0]):
        if score >= ALIKE and later not in partners and earlier not in partners.values():
            partners[later] = earlier
    return partners


def changed_passages(old_texts: list[Path], new_texts: list[Path]) -> list[Passage]:
    """In the order of the new texts, and then what was removed."""
    old, new = _unmatched(
        *([one for path in paths for one in paragraphs(path)] for paths in (old_texts, new_texts))
    )
    partners, passages = _partners(old, new), []
    for index, (place, text) in enumerate(new):
        earlier = old[partners[index]].text if index in partners else ""
        if earlier == text:
            passages.append(Passage(place, [("same", _shortened(text.split(), False, True))], True))
        else:
            passages.append(Passage(place, list(_pieces(earlier, text))))
    removed = [one for index, one in enumerate(old) if index not in partners.values()]
    return passages + [Passage(place, [("old", text)]) for place, text in removed]


class Statement(NamedTuple):
    change: str
    place: str
    sentence: str


def changed_statements(old: list[Path], new: list[Path]) -> list[Statement]:
    """The sentences that only one side has, whatever their numbers. Results switch some off."""

    def sentences(paths: list[Path]) -> dict[str, tuple[str, str]]:
        return {
            NUMBER.sub("", sentence): (place, sentence)
            for path in paths
            for place, text in paragraphs(path)
            for sentence in re.split(r"(?<=[.?!])\s+(?=[A-Z*])", text)
            if not place.endswith(": subtitle")
        }

    before, after = sentences(old), sentences(new)
    return [
        Statement(change, *one)
        for change, own, other in (("Gone", before, after), ("New", after, before))
        for words, one in own.items()
        if words not in other
    ]
