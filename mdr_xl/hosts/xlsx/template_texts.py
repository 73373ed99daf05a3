"""Marks outside a template's cells: in chart titles, text boxes, and the pages' headers and footers."""

import re
from collections.abc import Iterator
from itertools import accumulate, pairwise

from mdr_xl.errors import Fault
from mdr_xl.hosts.xlsx.drawing import DRAWING
from mdr_xl.hosts.xlsx.package import Element, tag
from mdr_xl.hosts.xlsx.worksheet import legible
from mdr_xl.model.plan import Plan
from mdr_xl.report.marks import MARK, UnknownMark, in_sentence

PARAGRAPH, RUN = f"{{{DRAWING}/main}}p", f"{{{DRAWING}/main}}t"
HEADERS = f"{tag('headerFooter')}/*"
LONGEST_HEADER = 255


def has_marks(root: Element) -> bool:
    paragraphs = ("".join(each.itertext(RUN)) for each in root.iter(PARAGRAPH))
    return any(map(MARK.search, [*paragraphs, *(each.text or "" for each in root.iterfind(HEADERS))]))


def _text_for(plan: Plan, mark: str) -> str:
    return legible(in_sentence(plan, mark))


def fill_shapes(root: Element, plan: Plan, where: str) -> Iterator[Fault]:
    for paragraph in root.iter(PARAGRAPH):
        try:
            _fill_runs(list(paragraph.iter(RUN)), plan)
        except UnknownMark as error:
            yield Fault(str(error), about=where)


def _fill_runs(runs: list[Element], plan: Plan) -> None:
    """Excel may cut a mark into several runs. Its value takes the look of the one that it starts in."""
    texts = [run.text or "" for run in runs]
    starts = [0, *accumulate(map(len, texts))]
    for mark in reversed(list(MARK.finditer("".join(texts)))):
        for place, (start, end) in enumerate(pairwise(starts)):
            if start < mark.end() and mark.start() < end:
                value = _text_for(plan, mark[1]) if start <= mark.start() else ""
                texts[place] = texts[place][: max(mark.start() - start, 0)] + value + texts[place][mark.end() - start :]
    for run, text in zip(runs, texts):
        run.text = text


def fill_headers(root: Element, plan: Plan, title: str) -> Iterator[Fault]:
    """There & starts a code, and a digit after a font's size would be read as more of it."""

    def filled(mark: re.Match[str]) -> str:
        value = _text_for(plan, mark[1].replace("&&", "&")).replace("&", "&&")
        follows_size = re.search(r"(?<!&)&\d+$", mark.string[: mark.start()])
        return f" {value}" if follows_size and value[:1].isdigit() else value

    for header in root.iterfind(HEADERS):
        where = f"A header or footer of {title}"
        try:
            header.text = MARK.sub(filled, header.text or "")
        except UnknownMark as error:
            yield Fault(str(error), about=where)
        if len(header.text or "") > LONGEST_HEADER:
            yield Fault(f"Filled in, it is longer than Excel's {LONGEST_HEADER} characters. Shorten it.", about=where)
