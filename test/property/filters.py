"""Random filters in each dialect, each with the model's meaning of it."""
import random
import re
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, Callable, Optional
from urllib.parse import quote as percent_encode
from zoneinfo import ZoneInfo

import model
import moments
from cases import Filter
from databases import Collation
from model import Dated, Field, Rules
from pools import HUGE, NUMBERS, TIMES, UUIDS
from world import CITEXT_TYPES, Column, World, to_json

Meaning = Callable[[Any], bool]
Element = Callable[[Any], bool]

ORDERINGS = ["lt", "le", "gt", "ge"]
PATTERNS = ["contains", "starts_with", "ends_with"]
PLAIN, DIGITS, WORDS = ("false", "true"), ("0", "1"), ("no", "yes")


class Maker:
    """Makes one filter."""

    def __init__(self, rng: random.Random, world: World) -> None:
        self.rng = rng
        self.world = world
        self.pools = world.pools
        self.zone = ZoneInfo(rng.choice(self.pools.zones))
        now = rng.choice(self.pools.instants)
        self.now = datetime.fromisoformat(now)
        self.options: dict[str, Any] = {"timezone": self.zone.key, "now": now}
        if rng.random() < 0.2:
            self.options["case_sensitive"] = rng.random() < 0.5

    def rules(self, column: Column, ignores_case: bool, **more: Any) -> Rules:
        is_citext = column.sql_type in CITEXT_TYPES and not column.in_document
        collation = self.world.database.collation
        return Rules(column.kind, self.zone, self.options.get("case_sensitive"), ignores_case, is_citext,
                     collation(None if column.in_document else column.collation), collation(), **more)

    def literal(self, column: Column, as_string: bool = False) -> Any:
        """A literal that fits a column."""
        pools: dict[Any, list[Any]] = {
            "number": NUMBERS + HUGE, "real": NUMBERS, "text": self.pools.texts, "boolean": [True, False],
            "date": self.pools.stamps, "timestamp": self.pools.stamps, "time": TIMES + ["10:12"], "uuid": UUIDS}
        value = self.rng.choice(pools[column.kind or self.rng.choice(list(pools) + ["text", "number"])])
        if column.kind != "text" and self.rng.random() < 0.15:
            value = self.rng.choice(self.pools.respellings.get(value, [value]))
        if as_string:
            return model.spelling(value)
        is_number = column.kind != "text" and model.number(value) is not None and self.rng.random() < 0.7
        return Decimal(value) if is_number and str(Decimal(value)) == value else value

    def operators(self, column: Column, orders_text: bool = False) -> list[str]:
        if column.kind == "text":
            return PATTERNS + (ORDERINGS if orders_text else [])
        if column.kind == "boolean":
            return []
        return ORDERINGS + (PATTERNS if column.kind is None else [])

    def operand(self, column: Column, op: str) -> Any:
        if op not in PATTERNS:
            return self.literal(column)
        text = self.rng.choice(self.pools.texts + self.pools.instants[:3])
        return text[:self.rng.randint(0, len(text))] if self.rng.random() < 0.5 else text

    def literals(self, column: Column) -> list[Any]:
        return [self.literal(column) for _ in range(self.rng.choice([0, 1, 2, 2, 3, 7]))]


def any_of(op: str, literals: list[Any], rules: Rules) -> Element:
    return lambda value: any(model.passes(op, value, literal, rules) for literal in literals)


def some(field: Field, element: Element) -> bool:
    return any(map(element, field.elements))


def none(field: Field, element: Element) -> bool:
    return bool(field.elements) and not some(field, element)


def has_all(field: Field, literals: list[Any], rules: Rules) -> bool:
    return bool(field.values) and all(some(field, any_of("eq", [literal], rules)) for literal in literals)


def on(column: Column, holds: Callable[[Field], bool], any_case: Optional[Collation] = None) -> Meaning:
    return lambda row: holds(model.field(row, column.name, any_case))


def every(meanings: list[Meaning]) -> Meaning:
    return lambda row: all(meaning(row) for meaning in meanings)


def either(meanings: list[Meaning]) -> Meaning:
    return lambda row: any(meaning(row) for meaning in meanings)


def unless(negated: bool, meaning: Meaning) -> Meaning:
    return lambda row: meaning(row) != negated


def ddeco_condition(maker: Maker, column: Column) -> tuple[str, Meaning]:
    rules = maker.rules(column, True)
    op = maker.rng.choice(["eq", "ne", "in", "not", "all"] + maker.operators(column))
    is_list = op in ("in", "not", "all")
    literals = maker.literals(column) if is_list else [maker.operand(column, op)]
    element = any_of(op if op in ORDERINGS + PATTERNS else "eq", literals, rules)

    def holds(field: Field) -> bool:
        if op == "all":
            return has_all(field, literals, rules)
        return none(field, element) if op in ("ne", "not") else some(field, element)

    name = {"contains": "like", "starts_with": "startswith", "ends_with": "endswith"}.get(op, op)
    return (f"{column.name}:{name}:{to_json(literals if is_list else literals[0])}",
            on(column, holds, rules.default_collation))


def ddeco(maker: Maker, columns: list[Column]) -> tuple[str, Meaning]:
    texts, meanings = zip(*(ddeco_condition(maker, column) for column in columns))
    return maker.rng.choice([";", " ; ", ","]).join(texts), every(list(meanings))


def shipstream_condition(maker: Maker, column: Column) -> tuple[str, Any, Meaning]:
    rules = maker.rules(column, True, orders_text=True)
    regexes = ["regex", "iregex"] if column.kind in ("text", None) else []
    op = maker.rng.choice(["eq", "neq", "in", "nin", "null", "empty"] + maker.operators(column, True) + regexes)
    if op in ("null", "empty"):
        wanted = maker.rng.random() < 0.5
        return op, wanted, on(column, lambda f: (f.is_empty if op == "empty" else not f.values) == wanted)

    literals = maker.literals(column) if op in ("in", "nin") else [maker.operand(column, op)]
    if op in regexes:
        literals = [maker.rng.choice([r"^a", r"b$", r"\d{2}", r"\bc", r"[^a-h]", r"a.b|öl", r"^(?:one|x)+", r"\s"])]
        # In EUC the server's patterns know the case of ASCII alone, though lower() may know more
        if op == "iregex" and maker.world.database.codec == "euc_jp":
            literals = [literals[0].replace("ö", "o")]
    element = any_of(op if op in ORDERINGS + PATTERNS + regexes else "eq", literals, rules)
    name = {"le": "lteq", "ge": "gteq", "contains": "contain", "starts_with": "start", "ends_with": "end"}
    return (name.get(op, op), literals if op in ("in", "nin") else literals[0],
            on(column, lambda field: (none if op in ("neq", "nin") else some)(field, element)))


def shipstream(maker: Maker, columns: list[Column]) -> tuple[str, Meaning]:
    texts, meanings = [], []
    for column in columns:
        groups = [{name: (value, meaning) for name, value, meaning in
                   (shipstream_condition(maker, column) for _ in range(maker.rng.randint(1, 2)))}
                  for _ in range(maker.rng.randint(1, 2))]
        objects = [{name: value for name, (value, _) in group.items()} for group in groups]
        texts.append(column.name + to_json(objects if len(objects) > 1 else objects[0]))
        meanings.append(either([every([meaning for _, meaning in group.values()]) for group in groups]))
    return "&".join("filter=" + percent_encode(text, safe="{}:,") for text in texts), every(meanings)


def kix_value(maker: Maker, column: Column, is_ordering: bool) -> tuple[str, Any, Any]:
    """A Type, a Value and what the Value means."""
    kind = column.kind or maker.rng.choice(["number", "date"] + ([] if is_ordering else ["text", "boolean"]))
    if kind in ("number", "real") and (is_ordering or maker.rng.random() < 0.5):
        text = maker.literal(replace(column, kind=kind), as_string=True)
        return "NUMERIC", text, Decimal(text)
    if kind in ("date", "timestamp") and (is_ordering or maker.rng.random() < 0.5):
        if maker.rng.random() < 0.3:
            days, today = maker.rng.choice([-31, -30, -1, 0, 1]), maker.now.astimezone(maker.zone).date()
            return "DATE", f"{days:+}d", Dated(str(today + timedelta(days=days)))
        text = maker.literal(replace(column, kind=kind))
        return "DATETIME", text, Dated(text)
    literal = maker.literal(column)
    return "STRING", literal, literal


def are_comparable(column: Column, other: Column) -> bool:
    """The manual does not say whose rule holds between two collations, or between citext and text."""
    def traits(each: Column) -> Any:
        return each.kind, each.collation, each.sql_type in CITEXT_TYPES

    return traits(column) == traits(other) and not column.is_related and not other.is_related


def kix_condition(maker: Maker, column: Column) -> tuple[dict[str, Any], Meaning]:
    rules = maker.rules(column, True, spellings=(PLAIN, DIGITS))
    extra = [op for op in maker.operators(column) if column.kind not in ("time", "uuid")]
    op = maker.rng.choice(["eq", "ne", "in", "empty"] + extra + (["like"] if column.kind == "text" else []))
    negated = maker.rng.random() < 0.3
    name = {"le": "LTE", "ge": "GTE"}.get(op, op.upper().replace("_", ""))
    condition: dict[str, Any] = {"Field": column.name, "Operator": name, "Not": negated, "Value": True}
    if op == "empty":
        return condition, unless(negated, on(column, lambda field: field.is_empty))

    other = maker.rng.choice(maker.world.columns)
    refers = op != "like" and are_comparable(column, other) and maker.rng.random() < 0.4 and (
        op not in ORDERINGS or column.kind is not None)
    if refers:
        condition["Value"] = "$" + other.name
        if op in ORDERINGS:
            condition["Type"] = "DATETIME" if column.kind in ("date", "timestamp") else "NUMERIC"
    elif op == "in":
        literals = condition["Value"] = maker.literals(column)
    elif op in PATTERNS + ["like"]:
        literals = [maker.rng.choice(["a*", "*B", "*o*e*", "a\\*", "*", "ab"]) if op == "like"
                    else maker.operand(column, op)]
        condition["Value"] = literals[0]
    else:
        condition["Type"], condition["Value"], literal = kix_value(maker, column, op in ORDERINGS)
        literals = [literal]

    def meaning(row: Any) -> bool:
        field = model.field(row, column.name)
        operands = model.field(row, other.name).elements if refers else literals
        if refers and op in PATTERNS:
            operands = [operand for operand in operands if isinstance(operand, str)]
        element = any_of("eq" if op in ("ne", "in") else op, operands, replace(rules, refers=refers))
        if op == "ne":
            return not field.values or some(field, lambda value: not element(value))
        return some(field, element)

    return condition, unless(negated, meaning)


def kix(maker: Maker, columns: list[Column]) -> tuple[str, Meaning]:
    lists: dict[str, list[Any]] = {}
    meanings: dict[str, list[Meaning]] = {"AND": [], "OR": []}
    for column in columns:
        condition, meaning = kix_condition(maker, column)
        key = maker.rng.choice(["AND", "OR"])
        lists.setdefault(key, []).append(condition)
        meanings[key].append(meaning)
    return to_json({"Thing": lists}), every(meanings["AND"] + [either(meanings["OR"])] * ("OR" in lists))


def is_evident(part: str) -> bool:
    ends = part.split("..")
    return all(moments.read_partial(end) or moments.read_time(end) or model.UUID.fullmatch(end) or
               (len(ends) == 2 and model.number(end, model.LITERAL_NUMBER) is not None) for end in ends)


def oro_value(maker: Maker, column: Column) -> str:
    """A value, a list or a range whose ends are of one kind."""
    roll = maker.rng.random()
    if roll < 0.25 and column.kind not in ("text", "boolean"):
        ends = replace(column, kind=column.kind or maker.rng.choice(["number", "timestamp", "time"]))
        return f"{maker.literal(ends, True).rstrip('.')}..{maker.literal(ends, True)}"
    if roll < {"date": 0.5, "timestamp": 0.6, None: 0.35}.get(column.kind, 0):
        return maker.rng.choice(maker.pools.periods)
    parts = [maker.literal(column, True) for _ in range(1 if roll < 0.8 else 3)]
    return ",".join(part.replace("..", "") if column.kind == "text" else part for part in parts)


def oro_condition(maker: Maker, column: Column) -> tuple[str, Meaning]:
    rules = maker.rules(column, False, spellings=(PLAIN, DIGITS, WORDS), periods=True)
    op = maker.rng.choice(["eq", "neq", "neq_or_null", "exists", "empty"] + maker.operators(column) +
                          ["contains"] * column.is_array)
    is_negative = op in PATTERNS and maker.rng.random() < 0.4
    name = "not_" + op if is_negative else {"le": "lte", "ge": "gte"}.get(op, op)
    if op in ("exists", "empty"):
        wanted = maker.rng.random() < 0.5
        return (f"filter[{column.name}][{op}]={'yes' if wanted else '0'}",
                on(column, lambda field: (field.exists if op == "exists" else field.is_empty) == wanted))

    if op in ("eq", "neq", "neq_or_null"):
        text = oro_value(maker, column)
    elif op == "contains" and column.is_array:
        text = ",".join(maker.literal(column, True) for _ in range(2))
    elif column.kind in ("date", "timestamp") and maker.rng.random() < 0.4:
        text = maker.rng.choice(maker.pools.periods).split(",")[0]
    else:
        text = model.spelling(maker.operand(column, op))
    parts = text.split(",")

    def in_parts(value: Any) -> bool:
        return any(model.between(value, part.split("..")[0], part.split("..")[1], rules) if ".." in part
                   else model.passes("eq", value, part, rules) for part in parts)

    def holds(field: Field) -> bool:
        is_collection = column.is_array or field.is_array
        if op == "contains" and is_collection:
            return not some(field, any_of("eq", parts, rules)) if is_negative else has_all(field, parts, rules)
        if op in ORDERINGS + PATTERNS:
            return (none if is_negative else some)(field, any_of(op, [text], rules))
        splits = is_collection or column.kind not in ("text", None) or (
            column.kind is None and (all(map(is_evident, parts)) or
                                     any(isinstance(value, Decimal) for value in field.values)))
        element = in_parts if splits else any_of("eq", [text], rules)
        return none(field, element) if op == "neq" else some(field, element) == (op == "eq")

    return f"filter[{column.name}][{name}]={percent_encode(text, safe=',:')}", on(column, holds)


def oro_search(maker: Maker, column: Column) -> tuple[str, Meaning]:
    """A term of searchQuery on text, with its value bare where it can be.  Only here can a bare value hold a quote."""
    text = maker.rng.choice(maker.pools.texts + [text for text in maker.pools.texts if "'" in text] * 5)
    op = maker.rng.choice(["=", "=", "!=", "starts_with"])
    element = any_of("starts_with" if op == "starts_with" else "eq", [text], maker.rules(column, False))
    if not re.fullmatch(r"[^\s()\"'=][^\s()]*", text):
        text = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return ("filter[searchQuery]=" + percent_encode(f"{column.name} {op} {text}"),
            on(column, lambda field: (none if op == "!=" else some)(field, element)))


def oro(maker: Maker, columns: list[Column]) -> tuple[str, Meaning]:
    makes = [oro_search if columns[0].kind == "text" and maker.rng.random() < 0.4 else oro_condition]
    makes += [oro_condition] * (len(columns) - 1)
    texts, meanings = zip(*(make(maker, column) for make, column in zip(makes, columns)))
    return "&".join(texts), every(list(meanings))


def tape_date(maker: Maker, column: Column, rules: Rules) -> tuple[dict[str, Any], Meaning]:
    ops = {"equal": "eq", "not_equal": "eq", "before": "lt", "on_or_before": "le", "after": "gt",
           "on_or_after": "ge"}
    match = maker.rng.choice(list(ops) + ["on_weekday"])
    base, days = maker.rng.choice(maker.pools.dates), maker.rng.randint(0, 2)
    keys: dict[str, Any] = {"field_type": "single_date", "match_type": match}
    if match == "on_weekday":
        def is_sunday(value: Any) -> bool:
            found = moments.read(value)
            return bool(found and moments.on_clock(found, maker.zone).first.weekday() == 6)
        return {**keys, "weekday": "sunday"}, on(column, lambda field: some(field, is_sunday))

    day = Dated(str(date.fromisoformat(base) - timedelta(days=days)))
    keys.update(relative_date_type="num_days_before", values=[{"value": base, "offset_amount": days}])
    return keys, unless(match == "not_equal", on(column, lambda f: some(f, any_of(ops[match], [day], rules))))


def tape_condition(maker: Maker, column: Column) -> tuple[dict[str, Any], Meaning]:
    rules = maker.rules(column, True)
    kind = column.kind or maker.rng.choice(["text", "number", "date"])
    if kind in ("date", "timestamp"):
        return tape_date(maker, column, rules)

    ops = {"equal": "eq", "not_equal": "eq"}
    if kind == "text":
        field_type = "single_text"
        ops.update({op: op for op in PATTERNS}, not_contains="contains")
    elif column.is_array:
        field_type = "multi_relation"
        ops.update(any="eq", none="eq", contains="eq")
    else:
        field_type = "number"
        ops.update(smaller="lt", smaller_or_equal="le", larger="gt", larger_or_equal="ge")
    match = maker.rng.choice(list(ops))
    texts = [maker.literal(replace(column, kind=kind), True)
             for _ in range(maker.rng.randint(1, 3) if field_type == "multi_relation" else 1)]
    literals = [text.strip() if kind == "text" else Decimal(text) for text in texts]
    plain = any_of(ops[match], literals, rules)

    def element(value: Any) -> bool:
        return plain(value.strip() if kind == "text" and isinstance(value, str) else value)

    def holds(field: Field) -> bool:
        if field_type == "multi_relation" and match not in ("any", "none"):
            return has_all(field, literals, rules) and (match == "contains" or all(map(element, field.elements)))
        return some(field, element)

    return ({"field_type": field_type, "match_type": match, "values": [{"value": text} for text in texts]},
            unless(match.startswith("no"), on(column, holds)))


def tape(maker: Maker, columns: list[Column]) -> tuple[str, Meaning]:
    made = [(column, *tape_condition(maker, column)) for column in columns
            if column.kind not in ("boolean", "time", "uuid")]
    return (to_json({"filters": [{"field_id": column.name, **keys} for column, keys, _ in made]}),
            every([meaning for _, _, meaning in made]))


DIALECTS = {"kix": kix, "ddeco": ddeco, "oro": oro, "shipstream": shipstream, "tape": tape}


def make_filter(rng: random.Random, world: World, repeats: int = 1) -> tuple[Filter, Meaning]:
    """Now and then a filter is said repeats times over: that means the same, but a long filter takes other paths."""
    maker = Maker(rng, world)
    dialect = rng.choice(list(DIALECTS))
    chosen = rng.choices(world.columns, k=rng.choice([1, 1, 1, 2, 3]))
    text, meaning = DIALECTS[dialect](maker, chosen + chosen[:1] * (rng.random() < 0.2))
    if dialect in ("ddeco", "shipstream") and rng.random() < 0.04:
        text = (";" if dialect == "ddeco" else "&").join([text] * repeats)
    return Filter(dialect, text, maker.options), meaning
