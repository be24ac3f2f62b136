"""Cuts a catalogue's text down to its tables: `python -m tools.extract_tables FULL.txt EXTRACT.txt`.

This is how raw/ is made. Tables keep their garbling, their captions and the last heading above them that names a
series. Every other line is blanked rather than removed, so line numbers are those of the full text.
"""

import re
import sys
from pathlib import Path

from rich.cells import cell_len

from pipelines.normalise.text.models import SeriesNames
from pipelines.normalise.text.vocabulary import vocabulary_with
from pipelines.read.captions import is_heading, split_caption
from pipelines.read.files import read_document
from pipelines.read.markup import plain
from pipelines.recipes.recipe import choose_recipe

# In terminal columns. The longest bilingual headings in a cell are shorter; anything longer is a sentence.
LONGEST_LABEL, CUT_TO = 130, 28
LONGEST_TITLE = 80
# What marks a short line as a caption or a heading, rather than a scrap of prose.
_TITLE = re.compile(
    r"表|Table|Graph|Gvaph|尺寸|传动比|承载|功率|[扭转]矩|系列|系数|型谱|面积|参数|规格|输出 |间隙|载荷分类|附录"
    r"|^\(?(?:mm|kN·m)\)?$|(?i:outlook|capacity|power|torque|ratio|dimension|parameters|factor)"
)
_PROSE = re.compile(
    r"[=<>≥:;]|见|按|可|应|推荐|为例|选择|或|^图|\d\s?-+\s?\d+\s?-|\d - |\b(?:is|are|see|be|of the)\b"
    r"|(?i:refer|consult|please|^drawing|^figure|^picture)"
)


def _short(cell: str) -> str:
    if cell_len(plain(cell)) <= LONGEST_LABEL or "P1" in plain(cell):  # a heading with its units is no sentence
        return cell
    share = re.findall(r"\d+\\?%", cell)[:1]  # a duty cycle is the row's key
    return " ".join([re.split(r"时|[,，。 ]", cell.strip())[0][:CUT_TO] + "…", *share])


def extract(path: Path) -> str:
    document = read_document(path)
    recipe = choose_recipe(document.text)
    names = SeriesNames(recipe, vocabulary_with())
    lines = document.text.split("\n")
    kept = [""] * len(lines)

    def is_title(line: str) -> bool:
        return is_heading(line) and cell_len(plain(line)) <= LONGEST_TITLE and not _PROSE.search(plain(line))

    # The lines by which the recipe knows the catalogue and its maker.
    for phrase in (*recipe.match, *recipe.maker[1:2]):
        titles = (index for index, line in enumerate(lines) if phrase in line and "\t" not in line and is_title(line))
        if (index := next(titles, None)) is not None:
            kept[index] = lines[index]
    end = 0
    for table in document.tables:
        above = lines[end : table.line - 1]
        caption, headings = split_caption(above)
        naming = [
            index
            for index in (*headings, *caption)
            if names.mentioned([plain(above[index])]) and is_title(above[index])
        ]
        for index in (*naming[-1:], *caption):
            text = plain(above[index])
            numbered = re.match(r"(?:续|附)?表|Table|A\d", text)
            if index in naming or numbered or (_TITLE.search(text) and not _PROSE.search(text)):
                kept[end + index] = re.sub(r"见表.*|Refer to .*", "", above[index]).rstrip()
        end = table.rows[-1][0].line
        for index in range(table.line - 1, end):
            separator = "\t" if "\t" in lines[index] else "|"
            kept[index] = separator.join(map(_short, lines[index].split(separator)))
    return "\n".join(kept[:end]) + "\n"


if __name__ == "__main__":
    Path(sys.argv[2]).parent.mkdir(parents=True, exist_ok=True)
    Path(sys.argv[2]).write_text(extract(Path(sys.argv[1])), "utf-8")
