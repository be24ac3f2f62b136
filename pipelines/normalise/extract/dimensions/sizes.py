"""The sizes that a dimension table is about, and whether they are a reducer's at all."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipelines.normalise.extract.dimensions.headings import read_heading
from pipelines.normalise.extract.dimensions.setting import Setting
from pipelines.normalise.text.models import Model
from pipelines.normalise.text.tokens import Token, label_of

# IEC 60072 frames. Reducers share some of these numbers, but no range is made of them alone.
MOTOR_FRAMES = {56, 63, 71, 80, 90, 100, 112, 132, 160, 180, 200, 225, 250, 280, 315, 355}
# Of those, the ones that are rare as centre distances.
TELLING_FRAMES = {56, 71, 132}
_OTHER_KEYS = {"motor", "power", "torque", "speed", "ratio"}


def model_of(token: Token, setting: Setting, series: str) -> Model | None:
    if model := setting.names.typed_model(token.text):
        return replace(model, size=setting.rated_size(model.series, model.size))
    text = token.text
    if (worded := re.fullmatch(r"\D+\s(\d+)", text)) and set(token.label.words) == {"size"}:  # Size 40
        text = worded[1]
    plain = text.isdecimal() or (text[:-1].isdecimal() and text[-1].isupper())
    return Model(series, text, setting.type) if plain else None


def are_sizes(tokens: Sequence[Token], heading: Sequence[Token], setting: Setting, series: str) -> bool:
    """A line of motor powers, motor frames or shaft diameters keys a table just as sizes do."""
    models = {model for token in tokens if (model := model_of(token, setting, series))}
    words = set(label_of(heading).words)
    is_named = "size" in words or bool(setting.names.mentioned(token.text for token in heading))
    if "motor" in words or (words & _OTHER_KEYS and not is_named):
        return False
    if sum(model.size in setting.sizes.get(model.series, ()) for model in models) * 2 > len(models):
        return True
    unvouched = (model for model in models if model.type is None or not setting.names.knows(model.series))
    numbers = {int(match[0]) for model in unvouched if (match := re.match(r"\d{1,4}", model.size))}
    if not models or (len(numbers) > 2 and numbers <= MOTOR_FRAMES and numbers & TELLING_FRAMES):
        return False
    if is_named or any(setting.names.model(token.text) for token in tokens):
        return True
    is_lettered = any(read_heading(token) and token.text not in ("a", "A") for token in heading)
    return not is_lettered and not any(token.number and token.number.value % 1 for token in tokens)
