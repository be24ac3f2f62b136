"""Changes the entries of one list in a YAML text, and leaves every other character as it is.

A library that keeps comments takes milliseconds an entry, and drops those that follow an entry that is taken out.
"""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import yaml

Entry = Mapping[str, Any]

# Every scalar is read as text, so that a printed 1.50 or a size 088 stays as typed.
_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader
_DUMPER = yaml.CSafeDumper if yaml.__with_libyaml__ else yaml.SafeDumper
_DASH = re.compile(r"^( *)-(?=\s)", re.MULTILINE)
_COMMENT = re.compile(r"^ *#.*\n", re.MULTILINE)


class ListedText:
    def __init__(self, text: str, key: str) -> None:
        """The list is the value of `key`, at the top level."""
        self._text, self._key = text + "\n" * (not text.endswith("\n")), key
        self._root: yaml.Node | None = yaml.compose(self._text, _LOADER)

    def data(self) -> Any:
        return _data(self._root, {}) if self._root else None

    def edited(self, changes: Mapping[int, Entry | None], added: Sequence[Entry]) -> str:
        """`changes` replace entries by their place, or with None take them out."""
        pairs = self._root.value if isinstance(self._root, yaml.MappingNode) else []
        key, listed = next((pair for pair in pairs if pair[0].value == self._key), (None, None))
        if isinstance(listed, yaml.SequenceNode) and not listed.flow_style:
            return self._in_block(listed, changes, added)
        entries = [changes.get(at, _data(node, {})) for at, node in enumerate(listed.value if listed else ())]
        block = f"{self._key}:\n{_dumped([*filter(None, entries), *added])}"
        if getattr(self._root, "flow_style", False):  # JSON
            return _dumped({name: own for name, own in self.data().items() if name != self._key}) + block
        if not (key and listed):
            return self._text + block
        start, end = key.start_mark.index, self._line_end(listed.end_mark.index)
        remarks = _COMMENT.findall(self._text[start:end]) + re.findall(
            r"#.*\n", self._text[listed.end_mark.index : end]
        )
        return self._text[:start] + "".join(remarks) + block + self._text[end:]

    def _in_block(self, listed: yaml.SequenceNode, changes: Mapping[int, Entry | None], added: Sequence[Entry]) -> str:
        indent, text = " " * listed.start_mark.column, self._text
        ends = [self._line_end(_last_of(node).end_mark.index) for node in listed.value]
        text = text[: ends[-1]] + _dumped(list(added), indent) + text[ends[-1] :]
        for at, entry in sorted(changes.items(), reverse=True):
            dash = _DASH.search(text, ends[at - 1] if at else listed.start_mark.index - len(indent))
            start = dash.start() if dash else ends[at]
            remarks = "".join(_COMMENT.findall(text[start : ends[at]]))
            text = text[:start] + remarks + _dumped([entry] if entry else [], indent) + text[ends[at] :]
        return text

    def _line_end(self, index: int) -> int:
        return self._text.index("\n", index - 1) + 1


def _last_of(node: yaml.Node) -> Any:
    """A block's own end is after the comments that follow it."""
    return node.value[-1][1] if isinstance(node, yaml.MappingNode) and not node.flow_style else node


def _data(node: yaml.Node, seen: dict[yaml.Node, Any]) -> Any:
    """Raises ValueError for a key that is given twice, which the library would let pass."""
    if isinstance(node, yaml.ScalarNode):
        return node.value
    if node not in seen:
        if isinstance(node, yaml.SequenceNode):
            seen[node] = [_data(item, seen) for item in node.value]
        else:
            seen[node] = {str(key.value): _data(value, seen) for key, value in node.value}
        if len(seen[node]) < len(node.value):
            raise ValueError(f"a duplicate key follows line {node.start_mark.line + 1}")
    return seen[node]


def _dumped(data: object, indent: str = "") -> str:
    text: str = yaml.dump(data, Dumper=_DUMPER, allow_unicode=True, sort_keys=False, width=200) if data else ""
    return textwrap.indent(text, indent)
