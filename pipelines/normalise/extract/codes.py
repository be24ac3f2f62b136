"""Takes out of a model code what is no part of the size: its row's ratio, and what follows the table's own model."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.candidate import Context, Panel
from pipelines.normalise.ledger import Reading
from pipelines.normalise.text.keys import Key, size_key

# The share of codes that must hold their ratio. It leaves room for typos, and is out of reach by chance.
NEARLY_ALL = 0.8

_PIECE = re.compile(r"(?<=\w)[-/ x_]+(?:[A-Zi]\s?=?\s?|1[:/])?(\d+(?:[.,]\d+)?)(?::1)?(?![\d.,])")


def with_plain_sizes(readings: Sequence[Reading], panel: Panel, context: Context) -> list[Reading]:
    pairs = {(_code(reading.keys["size"]), reading.key("ratio")): reading.keys["size"] for reading in readings}
    cuts = {pair: cut for pair in pairs if (cut := _ratio_at(*pair))}
    pieces = {len(_PIECE.findall(code[:cut])) for (code, _), cut in cuts.items()}
    is_coded = len(cuts) >= NEARLY_ALL * len(pairs) and (
        len({code for code, _ in pairs}) == len(pairs) or len(pairs) > 2
    )
    plain: dict[object, dict[str, Key]] = {}
    for (code, ratio), key in pairs.items():
        own, found = key, list(_PIECE.finditer(code))
        cut = cuts.get((code, ratio)) or (
            found[min(pieces)].start() if len(pieces) == 1 and len(found) > min(pieces) else None
        )
        if is_coded and cut and (short := size_key(context.names.any_models(code[:cut]), key.cell)):
            own = replace(short, series=short.series or key.series, guess=key.guess)
        if is_coded and (stages := re.fullmatch(r"(\d\S*) [1-5]", str(own.value))):  # as in C 32 2_5.0
            own = replace(own, value=stages[1])
        titled = panel.stated.get("size")
        if titled and str(own.value).startswith((f"{titled.value} ", f"{titled.value}-")) and is_coded:
            own = replace(own, value=titled.value)
        coded = next((model.ratio for model in context.names.codes(code)), None)
        plain[code, ratio] = {"size": own} | ({"ratio": Key(coded, key.cell)} if coded and not ratio else {})
    if all(plain[pair] == {"size": key} for pair, key in pairs.items()):
        return list(readings)
    mended = ((r, plain[_code(r.keys["size"]), r.key("ratio")]) for r in readings)
    return [
        replace(r, keys={**r.keys, **keys}, series=context.hint.series or keys["size"].series or r.series)
        for r, keys in mended
    ]


def _code(size: Key) -> str:
    return size.code or f"{size.series or ''}{size.value}"


def _ratio_at(code: str, ratio: float | None) -> int | None:
    """Where the piece starts that is this ratio, to the code's own precision. The code's first number is its size."""
    for piece in reversed(list(_PIECE.finditer(code))):
        number = float(piece[1].replace(",", "."))
        step = 10.0 ** -len(re.split("[.,]", piece[1] + ".")[1])
        if re.fullmatch(r"\d{4}", piece[1]) and ratio and number > 5 * ratio:  # in tenths: 0040 is 4
            number, step = number / 10, 1.0
        if ratio and abs(number - ratio) <= max(step / 2, 0.005 * ratio) and re.search(r"\d", code[: piece.start()]):
            return piece.start()
    return None
