"""New keys written into the text of a scene file, whose comments, order and spelling stay."""

import re
import tomllib
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.items import AoT, Array, Comment, Table, Whitespace

_ROWS_A_LINE = 4  # a longer list of lists is written one to a line
_TOKEN = re.compile(
    r'#[^\n]*|"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\])*"|\'[^\']*\'|[\[\]{},]|[^\s\[\]{},#"\']+',
    re.S,
)


def rewritten(text: str, keys: dict[str, Any]) -> str | None:
    """Return TOML that means `keys` and is as like `text` as can be; None if its layout allows none."""
    document = tomlkit.parse(text if text.endswith("\n") or not text else text + "\n")
    try:
        _merge(document, tomllib.loads(text), keys)
        result = document.as_string()
        return result if tomllib.loads(result) == keys else None
    except (ValueError, KeyError, TypeError):  # tomlkit, about tables that are split over the file
        return None


def spelt(value: Any) -> str:
    """Return a value as TOML on one line."""
    if isinstance(value, list):
        return f"[{', '.join(map(spelt, value))}]"
    if isinstance(value, dict):
        pairs = ", ".join(f"{tomlkit.key(key).as_string()} = {spelt(part)}" for key, part in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    return repr(value) if type(value) in (int, float) else tomlkit.item(value).as_string()


def _merge(table: Any, old: dict[str, Any], new: dict[str, Any]) -> None:
    inline = isinstance(table, tomlkit.items.InlineTable)
    for key in old.keys() - new.keys():
        heading = _tail(table[key])
        del table[key]
        _extend(_before(table, old, key), heading, table)
    for key, value in new.items():
        if key not in old:
            _add(table, key, tomlkit.value(spelt(value)) if inline else _item(value))
        elif old[key] == value:
            continue
        elif isinstance(value, dict) and isinstance(old[key], dict):
            _merge(table[key], old[key], value)
        elif isinstance(table[key], AoT) and _are_tables(value):
            _merge_tables(table[key], old[key], value, _before(table, old, key))
        elif isinstance(table[key], Array) and isinstance(value, list):
            table[key] = tomlkit.value(_spliced(table[key].as_string(), old[key], value))
        else:
            table[key] = tomlkit.value(spelt(value)) if inline else _item(value)


def _before(table: Any, old: dict[str, Any], key: str) -> Any:
    names = list(old)[: list(old).index(key)]
    return next((table[name] for name in reversed(names) if name in table), None)


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(part, dict) for part in value)


def _item(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.table()
        for key, part in value.items():
            table[key] = _item(part)
        return table
    if _are_tables(value):
        tables = tomlkit.aot()
        for part in value:
            tables.append(_item(part))
        return tables
    if isinstance(value, list) and len(value) > _ROWS_A_LINE and isinstance(value[0], list):
        return tomlkit.value("[\n" + "".join(f"    {spelt(row)},\n" for row in value) + "]")
    return tomlkit.value(spelt(value))


def _last_body(item: Any) -> list[Any]:
    """Return the entries of the table in which an item's text ends."""
    if isinstance(item, AoT) and item.body:
        return _last_body(item.body[-1])
    if not isinstance(item, Table):
        return []
    body = item.value.body
    return _last_body(body[-1][1]) if body and isinstance(body[-1][1], Table | AoT) else body


def _tail(item: Any) -> list[Any]:
    """Take off the blank lines and comments that end a table: they head the next one."""
    body = _last_body(item)
    start = len(body)
    while start and isinstance(body[start - 1][1], Comment | Whitespace):
        start -= 1
    blank = next((k for k in range(start, len(body)) if isinstance(body[k][1], Whitespace)), len(body))
    tail = body[blank:]
    del body[blank:]
    return tail


def _extend(item: Any, tail: list[Any], parent: Any = None) -> None:
    """Make `tail` the end of a table. After a plain value, only its comments are worth keeping."""
    if isinstance(item, Table | AoT):
        _tail(item)
        _last_body(item).extend(tail)
    elif isinstance(parent, tomlkit.TOMLDocument) and any(isinstance(part, Comment) for _, part in tail):
        at = next((k for k, (_, part) in enumerate(parent.body) if isinstance(part, Table | AoT)), None)
        if at is not None:
            first = parent.body[at][1]
            first = first.body[0] if isinstance(first, AoT) else first
            first.trivia.indent = "".join(part.as_string() for _, part in tail).lstrip("\n")


def _add(table: Any, key: str, item: Any) -> None:
    is_table = isinstance(item, Table | AoT)
    if not is_table and isinstance(table, Table) and any(isinstance(v, Table | AoT) for v in table.values()):
        table[key] = item  # tomlkit puts it ahead of the inner tables
        return
    tail = _tail(table)
    table[key] = item
    _last_body(table).extend(tail)


def _merge_tables(tables: AoT, old: list[Any], new: list[Any], before: Any) -> None:
    """`before` is the item whose end heads the first of them."""
    for index, was, now in reversed(list(_changes(old, new))):
        if was is not None and now is not None:
            _merge(tables[index], was, now)
        elif now is None:
            heading = _tail(tables[index])
            del tables[index]
            if index:
                _extend(tables[index - 1], heading)
            elif isinstance(before, Table | AoT):
                _extend(before, heading)
            elif len(tables):
                tables[0].trivia.indent = "".join(part.as_string() for _, part in heading).lstrip("\n")
        else:
            heading = _tail(tables[index - 1]) if index else []
            tables.insert(index, _item(now))
            tables[index].trivia.indent = "\n" * bool(index)
            _extend(tables[index], heading)


def _changes(old: list[Any], new: list[Any]) -> Iterator[tuple[int, Any, Any]]:
    """Yield (index in `old`, entry there, new entry). None stands for an insertion or a removal."""
    matcher = SequenceMatcher(None, list(map(_print, old)), list(map(_print, new)))
    for kind, first, last, start, stop in matcher.get_opcodes():
        if kind == "equal":
            continue
        if last - first > stop - start:  # of several entries, pair those that are most alike
            pairs = {b: a for a, b in _paired(new[start:stop], old[first:last]).items()}
            for k in range(last - first):
                yield first + k, old[first + k], new[start + pairs[k]] if k in pairs else None
        else:
            pairs = {b: a for a, b in _paired(old[first:last], new[start:stop]).items()}
            for k in range(stop - start):
                was = old[first] if k in pairs else None
                yield first, was, new[start + k]
                first += k in pairs


def _paired(few: list[Any], many: list[Any]) -> dict[int, int]:
    """Give each of `few`, in order, the index of one of `many`."""
    pairs, start = {}, 0
    for k, entry in enumerate(few):
        free = range(start, min(len(many) - len(few) + k + 1, start + 64))
        likeness = [SequenceMatcher(None, _print(entry)[:400], _print(many[j])[:400]).ratio() for j in free]
        pairs[k] = free[likeness.index(max(likeness))]
        start = pairs[k] + 1
    return pairs


def _print(value: Any) -> str:
    return repr(value).replace(".0,", ",").replace(".0]", "]")


def _spliced(text: str, old: list[Any], new: list[Any]) -> str:
    """Change the entries of an array in its text. tomlkit's own edits lose comments and indents."""
    if not old or (not new and "#" not in text):
        return _item(new).as_string() if not _are_tables(new) else spelt(new)
    spans = _entries(text)  # from the back, a replacement leaves the earlier ones where they are
    for index, was, now in reversed(list(_changes(old, new))):
        if was is not None and now is not None:
            start, end, _ = spans[index]
            both_lists = isinstance(was, list) and isinstance(now, list)
            text = (
                text[:start]
                + (_spliced(text[start:end], was, now) if both_lists else spelt(now))
                + text[end:]
            )
        else:
            spans = _entries(text)
            text = _without(text, spans, index) if now is None else _with(text, spans, index, spelt(now))
    return text


def _entries(text: str) -> list[tuple[int, int, int]]:
    """Return where each entry of an array starts, ends, and ends with its comma."""
    spans: list[tuple[int, int, int]] = []
    depth, start, end = 0, None, 0
    for token in _TOKEN.finditer(text):
        word = token[0]
        depth -= word in "]}"
        if start is not None and (depth == 0 or (depth == 1 and word == ",")):
            spans.append((start, end, token.end() if depth else end))
            start = None
        elif depth and not word.startswith("#"):
            start, end = token.start() if start is None else start, token.end()
        depth += word in "[{"
    return spans


def _without(text: str, spans: list[tuple[int, int, int]], index: int) -> str:
    start, end, after = spans[index]
    head, rest = text[:start], text[after:]
    if re.search(r"\n[ \t]*\Z", head) and (line := re.match(r"[ \t]*(#[^\n]*)?\n", rest)):
        return head.rstrip(" \t") + rest[line.end() :]  # it had a line to itself, and any remark was its own
    if after == end and index and head.rstrip(" \t").endswith(","):
        return head.rstrip(" \t")[:-1] + rest
    return head.rstrip(" \t") + rest if re.match(r"[ \t]*[#\n]", rest) else head + rest.lstrip(" \t")


def _with(text: str, spans: list[tuple[int, int, int]], index: int, entry: str) -> str:
    if not spans:
        return f"[{entry}{text[1:]}"
    if index == 0:
        return f"{text[: spans[0][0]]}{entry}, {text[spans[0][0] :]}"
    start, end, after = spans[index - 1]
    line = re.match(r"[ \t]*(#[^\n]*)?\n", text[after:])
    if not line:
        return f"{text[:end]}, {entry}{text[end:]}"
    indent = re.match(r"[ \t]*", text[text.rfind("\n", 0, start) + 1 :])
    stop = after + line.end()
    head = text[:after] + "," * (after == end) + text[after:stop]
    return f"{head}{indent[0] if indent else ''}{entry},\n{text[stop:]}"
