"""Random well-typed expressions. None can fail, and none depends on the order of rows."""

import re
from dataclasses import dataclass

from schemas import FRACTIONS, POSITIVE, SQL_TYPES, VALUES, quoted

# `{kind}` is an operand, bracketed unless it is an atom. `{kind1}` is the same one each time.
# `{T}` is of one kind throughout: the result's, or any in a condition. `{op}` compares.
ANY_KIND = """
CASE WHEN {bool} THEN {T} ELSE {T} END ; CASE WHEN {bool} THEN {T} WHEN {bool} THEN {T} END
CASE {int} WHEN 1 THEN {T} WHEN {int} THEN {T} ELSE {T} END ; coalesce({T}, {T})
CASE WHEN {bool} THEN {T1} ELSE {T1} END ; nullif({T}, {T}) ; greatest({T}, {T}) ; least({T}, {T})
CASE WHEN {T1} IS NULL THEN {T} ELSE {T1} END
CASE WHEN {int1} > 2 THEN {T} WHEN {int1} > 3 THEN {T} ELSE {T} END
"""
TEMPLATES = {
    "int": """
{int} + {int} ; {int} - {int} ; {int} * {int} % 50 ; {int} / 2 ; {int} % 3 ; - {int} ; abs({int})
{int} + 1 ; {int} - {int} - 1 ; {int} + {int} * 2 ; {int1} - {int1} ; {int} * 0 ; {int} / 2 * 2
{int} / nullif({int}, 0) ; CASE WHEN {int1} <> 0 THEN {int} / {int1} ELSE 0 END ; mod({int}, 2)
length({text}) ; position('a' IN {text}) ; {num}::int ; CAST({float} AS integer) ; {bool}::int
{int} & 3 ; {int} # {int} ; {int}::int << 1 ; ({ints})[{int}] ; cardinality({ints})
array_length({ints}, 1) ; array_position({ints}, {int}::int) ; ({json} ->> 'k')::int
{date} - {date} ; extract(month FROM {date})::int ; num_nulls({int}, {num}) ; ascii({text})
char_length({char}) ; width_bucket({num}::numeric, 0, 4, 2) ; {int}::smallint
(ROW({num}, {int})).f2 ; (abs({int}) + 1)::{positive} ; ({int}::int::bit(4) & B'0110')::int
(X'0F' | {int}::int::bit(8))::int ; length({text}::char(2)) ; octet_length({text})
get_byte(convert_to({text}, 'UTF8') || '\\x01'::bytea, 0) ; (({json})['k'])::text::int
(ARRAY[[{int}, 1], [2, {int}]])[2][{int}] ; {int} OPERATOR(pg_catalog.+) 1 ; ~ {int}
pg_catalog.abs({int}) ; gcd({int}, 4) ; jsonb_array_length({json} -> 'l')
""",
    "num": """
{num} + {num} ; {num} - {num} ; {num} * 0.5 ; {num} / 2 ; {int} / 2.0 ; {num} * {int} ; - {num}
round({num}::numeric, 1) ; floor({num}::numeric) ; ceil({num} * 0.5) ; trunc({num}::numeric)
abs({num}) ; sign({num}::numeric) ; {int}::bigint ; {num}::numeric(8,0) ; {num} % 2 ; {int}
extract(year FROM {date}) ; extract(epoch FROM {time} - {time}) / 86400 ; {num}::numeric ^ 2
extract(dow FROM {time}) ; div({num}::numeric, 2) ; {float}::numeric
extract(day FROM age({time}, {time})) ; extract(hour FROM {time}::timestamptz)
extract(epoch FROM justify_hours(({time} - {time}) / 2 + interval 'PT36H')) / 3600
""",
    "float": """
{float} + {float} ; {float} * 2 ; {float} - {int} ; {float} / 4 ; abs({float}) ; {int}::float8
round({float}) ; floor({int}) ; power({int}, 2) ; date_part('day', {date}) ; @ {float}
point({int}, 0) <-> point({int}, 0) ; (point({float}, {int}))[1] ; {int}::real
""",
    "text": """
{text} || {text} ; {text} || {int} ; upper({text}) ; lower({text}) ; left({text}, {int})
substring({text} FROM 2) ; substring({text} FROM {int} FOR 2) ; substr({text}, 1, 1)
trim({text}) ; trim(LEADING 'a' FROM {text}) ; overlay({text} PLACING 'x' FROM 1 FOR 1)
replace({text}, 'a', {text}) ; concat({text}, {int}) ; concat_ws('-', {text}, {bool})
{int}::text ; {char}::text ; {mood}::text ; {text}::varchar(1) ; {json} ->> 'm'
{json} #>> ARRAY['l', '0'] ; to_char({date}, 'YYYY-MM') ; array_to_string({ints}, ',')
format('%s/%L', {int}, {text}) ; regexp_replace({text}, '^a', 'z') ; split_part({text}, 'b', 1)
jsonb_typeof({json}) ; lpad({text}, 3, '*') ; ROW({int}, {text})::text ; {date}::text
translate({text}, 'ab', 'x') ; reverse({text}) ; md5({text}) ; initcap({text}) ; quote_ident({text})
normalize({text}, NFD) ; substring({text} SIMILAR '#"a#"%' ESCAPE '#') ; ({time} - {time})::text
(string_to_array({text}, 'a'))[1] ; (regexp_match({text}, '(.)b'))[1] ; {time}::time::text
concat(VARIADIC {ints}) ; json_build_array({int}, {text})::json ->> 1
""",
    "char": "{text}::char(2)",
    "date": """
{date} + {int} ; {date} - 1 ; {time}::date ; make_date(2020, 2, abs({int}) % 28 + 1)
({date} + interval '1 month')::date ; date({time})
""",
    "time": """
{time} + interval '1 day 12:00' ; {date} + {int} * interval '1' hour ; {date}::timestamp
date_trunc('month', {time}) ; {time} - make_interval(days => {int}) ; {date} + time '12:30'
{time} AT TIME ZONE 'UTC' AT TIME ZONE 'Asia/Tokyo' ; {time} - INTERVAL '1-1' YEAR TO MONTH
date_bin('6 hours', {time}, TIMESTAMP '2020-01-01') ; {time}::timestamp(0)
""",
    "ints": """
ARRAY[{int}::int, {int}] ; {ints} || {int}::int ; {ints} || {ints} ; ({ints})[1:{int}]
({ints})[2:] ; array_remove({ints}, {int}::int) ; array_append({ints}, 1) ; ARRAY[]::int[]
array_cat({ints}, '{7}') ; ARRAY[{int}::int]
""",
    "json": """
jsonb_build_object('k', {int}, 'm', {text}) ; {json} || {json} ; {json} - 'k'
jsonb_set({json}, ARRAY['k'], to_jsonb({int})) ; jsonb_strip_nulls({json})
json_build_object('k', {int})::jsonb ; {json} #- '{l,0}'
""",
    "mood": "{mood}::text::{type}",
    "bool": """
{bool} AND {bool} ; {bool} OR {bool} ; NOT {bool} ; {bool} AND {bool} OR NOT {bool}
{bool} AND {bool} ; {bool} OR {bool} ; {bool1} OR NOT {bool1} ; {bool1} AND ({bool1} OR {bool})
{bool} IS TRUE ; {bool} IS NOT TRUE ; {bool} IS FALSE ; {bool} IS NOT FALSE ; {bool} IS UNKNOWN
{T} IS NULL ; {T} IS NOT NULL ; {T} ISNULL ; {T} IS DISTINCT FROM {T} ; {T1} = {T1}
{T} IS NOT DISTINCT FROM {T} ; {T} IN ({T}, {T}) ; {T} NOT IN ({T}, {T}, {T}) ; {T1} {op} {T1}
{T} BETWEEN {T} AND {T} ; {T} NOT BETWEEN SYMMETRIC {T} AND {T} ; {int} IN (1, 2, NULL)
{T1} {op} {T2} AND {T1} {op} {T2} ; {T1} {op} {T2} OR {T1} {op} {T2} ; {T1} = {T1} OR {bool}
{T1} {op} {T2} AND {T2} {op} {T3} AND {T3} {op} {T1} ; {T1} IS NULL OR {T1} {op} {T}
{int1} > 1 AND {int1} < 2 ; {num1} > 1 AND {num1} < 2 ; {int1} {op} 1 AND {int1} {op} 2
{int1} {op} 0 OR {int1} {op} 1 ; {int1} / 2 * 2 {op} {int1} ; {int1} / 2 = 0 AND {int1} {op} 0
{int1} % 2 {op} 0 OR {int1} % 2 = 1 ; {int1} + 1 {op} {int1} ; {num} {op} {float}
{char} {op} {text} ; {char} = 'a ' ; {date} {op} {time} ; {int} {op} {num} ; {mood} {op} 'ok'
({int}, {text}) {op} ({int}, {text}) ; ROW({int}, {T}) IS NULL ; ({int}, {int}) IS NOT NULL
({int}, {int}) IS DISTINCT FROM ({int}, {int}) ; ({int}, {int}) IN ((1, 2), ({int}, 1))
{text} LIKE 'a%' ; {text} NOT LIKE '_' ; {text} ILIKE 'b%' ; {text} ~ '^a.' ; {text} !~* 'B'
{text} SIMILAR TO '(a|b)+' ; {text} LIKE 'a#%' ESCAPE '#' ; starts_with({text}, {text})
{text} COLLATE "C" < {text} ; {text} LIKE ANY (ARRAY['a%', '%b']) ; {int} {op} ANY (ARRAY[{int}, 2])
{int} {op} ANY ({ints}::int[]) ; {int} {op} ALL ({ints}::int[])
{int} = ANY ('{1,3}') ; {ints} @> {ints} ; {ints} && ARRAY[1, 3] ; {json} ? 'm'
{json} @> {json} ; {json} -> 'k' = '1' ; ({date}, {date}) OVERLAPS ({date}, interval '2 days')
{json} ?| ARRAY['k', 'l'] ; {json} ?& ARRAY['k', {text}] ; {json} @? '$.l[*] ? (@ > 1)'
{json} #> '{l,1}' IS NULL ; {json} <@ {json} ; {time} - {time} {op} interval '1 day' ; {T} NOTNULL
{int}::int <@ int4range(1, 3) ; {text} IS NORMALIZED ; {bool} IS NOT UNKNOWN ; {text} ^@ 'a'
""",
}
AGGREGATES = {
    "int": "count(*)::int ; min({int}) ; max({int}) ; bit_or({int}) ; sum({int})::int",
    "num": """
count(*) ; count(*) ; count({T}) ; count(DISTINCT {T}) ; sum({num}) ; sum({int}) ; avg({num})
sum(DISTINCT {int}) ; min({num}) ; max({num}) ; var_pop({int}) ; stddev({int})
regr_count({int}, {int}) ; var_samp({num}) ; stddev_pop({int})
""",
    "float": "sum({float}) ; max({float})",
    "text": "min({text}) ; max({text})",
    "bool": "bool_and({bool}) ; bool_or({bool}) ; every({bool})",
    **{kind: "min({%s}) ; max({%s})" % (kind, kind) for kind in ["char", "date", "time", "mood"]},
}
# These cannot be window functions.
ORDERED_AGGREGATES = {
    "int": "mode() WITHIN GROUP (ORDER BY {int}) ; "
           "percentile_disc(0.5) WITHIN GROUP (ORDER BY {int} DESC)",
    "num": "rank(2) WITHIN GROUP (ORDER BY {int})",
    "float": "percentile_cont(0.5) WITHIN GROUP (ORDER BY {int})",
    "text": "string_agg({text1}, ',' ORDER BY {int} DESC, {text1})",
    "ints": "array_agg({int1}::int ORDER BY {T} NULLS FIRST, {int1}) ; "
            "array_agg(DISTINCT {int1}::int ORDER BY {int1}::int DESC)",
    "json": "jsonb_object_agg('m', {text1} ORDER BY {text1})",
}
# `%` is the alias of a FROM item.
WHOLE_ROWS = {"bool": ["% IS NULL", "% IS NOT NULL", "ROW(%.*) IS NULL", "% = %"],
              "text": ["to_jsonb(%) ->> 'id'", "row_to_json(%.*) ->> 'a'"]}
COMPARISONS = ["=", "=", "<>", "<", "<=", ">", ">=", "!="]
LITERAL_FORMS = {
    "int": ["(+2)", "int '3'", "'1'::int4"], "num": ["1e0", ".5", "2.", "3000000000 % 7"],
    "text": [r"E'a\142'", r"E'é\'\\'", "$$a$$", "$q$'$q$", r"U&'\0061'", "'a'\n'b'", r"E'a\nb'",
             "U&'!0061' UESCAPE '!'", r"E'\x61\u0062'", "text 'b'", "N'a'::text", "/* /**/ */'a'"],
    "date": ["DATE '2020-02-01'"], "time": ["TIMESTAMP '2020-02-01 00:00'"]}
KINDS = ["int"] * 8 + ["num"] * 3 + ["text"] * 3 + list(VALUES)
PLACEHOLDER = re.compile(r"\{([a-zT]+)(\d?)\}")


def split(templates):
    return [part.strip() for part in re.split(r" ; |\n", templates) if part.strip()]


TEMPLATES, AGGREGATES, ORDERED_AGGREGATES = (
    {kind: split(text) for kind, text in table.items()}
    for table in (TEMPLATES, AGGREGATES, ORDERED_AGGREGATES))
ANY_KIND = split(ANY_KIND)


@dataclass
class Value:
    """Something in scope: a column, or in a grouped query a key or an aggregate."""
    text: str
    kind: str
    bare: str = ""  # A shorter spelling that works in its own query only.
    reaches_subqueries: bool = True


@dataclass
class Scope:
    values: list
    outer: list = ()
    rows: list = ()  # The aliases that may stand for whole rows.
    allows_subqueries: bool = True

    def inherited(self):
        return [Value(v.text, v.kind) for v in self.values if v.reaches_subqueries] + [*self.outer]


def literal(draws, kind):
    if draws.chance(5):
        return f"NULL::{SQL_TYPES[kind]}"
    if kind in LITERAL_FORMS and draws.chance(15):
        return f"({draws.pick(LITERAL_FORMS[kind])})"
    value = draws.pick(VALUES[kind] + FRACTIONS * (kind == "num"))
    if kind in ("int", "num", "bool"):
        return f"({value})" if value < 0 else str(value)
    return quoted(str(value)) + ("" if kind == "text" else "::" + SQL_TYPES[kind])


def fill(draws, template, kind, operand):
    """`template` with `{T}` of `kind`, and with `operand(kind)` for each operand."""
    chosen = {}

    def replace(match):
        if match[1] == "op":
            return draws.pick(COMPARISONS)
        if match[1] == "positive":
            return POSITIVE
        if match[1] == "type":
            return SQL_TYPES[kind]
        if not match[2] or match[0] not in chosen:
            chosen[match[0]] = operand(kind if match[1] == "T" else match[1])
        return chosen[match[0]]

    return PLACEHOLDER.sub(replace, template)


def fits(value, kind):
    return value.kind == kind or (value.kind, kind) == ("int", "num")


class ExpressionGenerator:
    """A subclass supplies subquery()."""

    def __init__(self):
        self.functions = []  # (kind, template) for each function that the workflow has declared.

    def kind_in(self, draws, scope):
        known = scope.values and draws.chance(75)
        return draws.pick(scope.values).kind if known else draws.pick(KINDS)

    def leaf(self, draws, kind, scope):
        values = [value for value in scope.values if fits(value, kind)]
        if scope.outer and (not values or draws.chance(20)):
            values = [value for value in scope.outer if fits(value, kind)] or values
        if values and draws.chance(85):
            value = draws.pick(values)
            return value.bare if value.bare and draws.chance(40) else value.text
        return literal(draws, kind)

    def expression(self, draws, kind, scope, depth):
        """Text that is safe beside any operator."""
        leaf, inner = draws.fork(), draws.branch(60 if kind != "bool" else 90)
        if not inner or depth <= -(kind == "bool"):
            return self.leaf(leaf, kind, scope)
        if depth > 0 and scope.allows_subqueries and inner.chance(20 if kind == "bool" else 7):
            return f"({self.subquery(inner, kind, scope, depth - 1)})"
        functions = [template for result, template in self.functions if result == kind]
        if functions and inner.chance(40):
            template = inner.pick(functions)
        elif scope.rows and kind in WHOLE_ROWS and inner.chance(4):
            template = inner.pick(WHOLE_ROWS[kind]).replace("%", inner.pick(scope.rows))
        elif kind == "bool" and inner.chance(40):
            template = "{T} {op} {T}"
        else:
            template = inner.pick(ANY_KIND if inner.chance(8 if kind == "bool" else 25)
                                  else TEMPLATES[kind])
        if kind == "bool" and template not in ANY_KIND:
            kind = self.kind_in(inner, scope)
        return "(" + fill(inner, template, kind,
                          lambda of: self.expression(inner, of, scope, depth - 1)) + ")"

    def condition(self, draws, scope, depth):
        return self.expression(draws, "bool", scope, depth)

    def local_operand(self, draws, kind, scope, depth):
        """An expression with a column of this query, so that an aggregate over it belongs here."""
        text = self.expression(draws, kind, scope, depth)
        if any(value.text in text for value in scope.values):
            return text
        values = [value.text for value in scope.values if fits(value, kind)]
        return draws.pick(values) if values else (
            f"(CASE WHEN {draws.pick(scope.values).text} IS NOT NULL THEN {text} END)")

    def aggregate(self, draws, kind, scope, depth, as_window=False):
        """A Value, of another kind where no aggregate has this one."""
        templates = [template for template in AGGREGATES.get(kind, [])
                     if not (as_window and ("DISTINCT" in template or template.endswith("::int")))]
        if not as_window and (not templates or draws.chance(25)):
            templates = ORDERED_AGGREGATES.get(kind, templates)
        if not templates:
            return self.aggregate(draws, "num", scope, depth, as_window)
        template = draws.pick(templates)
        if "DISTINCT" in template:
            scope = Scope(scope.values, scope.outer, allows_subqueries=False)
        text = fill(draws, template, self.kind_in(draws, scope),
                    lambda of: self.local_operand(draws, of, scope, depth - 1))
        is_ungrouped = all(value.reaches_subqueries for value in scope.values)
        if (inner := draws.branch(15)) and is_ungrouped and not text.endswith("::int"):
            text += f" FILTER (WHERE {self.local_operand(inner, 'bool', scope, depth - 1)})"
        return Value(text, kind, reaches_subqueries=False)
