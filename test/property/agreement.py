#!/usr/bin/env python3
"""Check that every route gives the model's rows, on random schemas, rows and filters.

Connects with psql and the usual PG* variables, to a UTF-8 database in locale C.UTF-8.
"""
import argparse
import json
import random
import subprocess
import sys
from typing import Any

from filters import Filter, make_filter
from world import World, documents_sql, messy_world, quote, to_json, typed_world

CASES_PER_WORLD = 250
ROWS = 16

SETUP = """
BEGIN;
SET LOCAL client_min_messages = error;
SET LOCAL jit = off;
SET LOCAL TimeZone = 'Pacific/Chatham';
CREATE EXTENSION IF NOT EXISTS filterql;
CREATE EXTENSION IF NOT EXISTS citext;
CREATE DOMAIN word AS varchar(60);

CREATE FUNCTION rows_of(source text, condition text) RETURNS int[] LANGUAGE plpgsql AS $$
DECLARE result int[];
BEGIN
    EXECUTE format('SELECT array(SELECT n FROM %s t WHERE %s ORDER BY n)', source, condition) INTO result;
    RETURN result;
END $$;

-- The rows by each route, on one table
CREATE FUNCTION routes(source text, subject text, filter text, options jsonb, dialect text, located jsonb)
RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    parsed filterql := filterql_parse(filter, dialect);
    rest text := format('%L, %L', options, dialect);
BEGIN
    IF parsed::text::filterql::text <> parsed::text OR parsed::jsonb::filterql::text <> parsed::text THEN
        RETURN '{"canonical": "does not read back"}';
    END IF;
    RETURN jsonb_build_object(
        'constant', rows_of(source, format('filterql_match(%s, %L, %s)', subject, filter, rest)),
        'negated', rows_of(source, format('(NOT filterql_match(%s, %L, %s)) IS FALSE', subject, filter, rest)),
        'run time', rows_of(source, format('filterql_match(%s, (SELECT %L::filterql), %L)', subject, parsed, options)),
        'sql', rows_of(source, filterql_to_sql(filter, options || located, dialect, source::regclass, 't')));
END $$;

CREATE FUNCTION run(typed boolean, filter text, options jsonb, dialect text, fields jsonb)
RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    result jsonb := jsonb_build_object(
        'documents', routes('documents', 'doc', filter, options || fields, dialect, '{"document": "doc"}'));
    plain text := format('filterql_match(doc, %L, %L)', filter, options || fields);
BEGIN
    PERFORM set_config('enable_seqscan', 'off', true);
    result := result || jsonb_build_object('index', jsonb_build_object('auto', rows_of('indexed', plain)));
    PERFORM set_config('enable_seqscan', 'on', true);
    IF typed THEN
        result := result || jsonb_build_object('rows', routes('typed', 't', filter, options, dialect, '{}'),
            'whole', jsonb_build_object('record', array(
                SELECT n FROM typed t WHERE filterql_match(coalesce(t, t), filter, options, dialect) ORDER BY n)));
    END IF;
    RETURN result;
EXCEPTION WHEN OTHERS THEN
    RETURN jsonb_build_object('error', jsonb_build_object(SQLSTATE, SQLERRM));
END $$;
"""


def world_sql(world: World) -> str:
    """The tables.  The indexed one has no other index, so that GIN is the only alternative to a scan."""
    sql = documents_sql("documents", world.rows) + """CREATE TABLE indexed AS TABLE documents;
        CREATE INDEX ON indexed USING gin (doc filterql_ops);\n"""
    if not world.is_typed:
        return sql
    columns = ", ".join(f'"{c.name}" {c.sql_type}{"[]" * c.is_array}' for c in world.columns)
    return sql + f"CREATE TABLE typed AS SELECT n, r.* FROM documents, jsonb_to_record(doc) r({columns});\n"


def declarations(world: World) -> dict[str, Any]:
    if not world.is_typed:
        return {}
    return {"fields": {c.name: {"type": "number" if c.kind == "real" else c.kind, "array": c.is_array}
                       for c in world.columns}}


def check_world(seed: int, count: int) -> list[str]:
    """Run some cases in one world, and return a report for each that fails."""
    rng = random.Random(seed)
    world = (typed_world if seed % 2 else messy_world)(rng, ROWS)
    cases: list[Filter] = [make_filter(rng, world.columns) for _ in range(count)]
    fields = quote(json.dumps(declarations(world)))
    script = SETUP + world_sql(world) + "".join(
        f"SELECT run({world.is_typed}, {quote(case.text)}, {quote(json.dumps(case.options))}, "
        f"'{case.dialect}', {fields});\n" for case in cases)
    psql = subprocess.run(["psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-d", "client_encoding=UTF8"],
                          input=script + "ROLLBACK;\n", capture_output=True, encoding="utf-8")
    answers = psql.stdout.splitlines()
    if len(answers) != len(cases):
        return [f"seed {seed}: stopped at {cases[len(answers)].text}: {psql.stderr}"]

    reports = []
    for case, answer in zip(cases, answers):
        wanted = [n for n, row in enumerate(world.rows) if case.meaning(row)]
        wrong = {f"{table}/{route}": rows for table, routes in json.loads(answer).items()
                 for route, rows in routes.items() if rows != wanted}
        if wrong:
            got = next(iter(wrong.values()))
            differing = sorted(set(got) ^ set(wanted))[:1] if isinstance(got, list) else []
            reports.append(f"seed {seed}: {case.text} {case.options}\n  wanted {wanted}, got {wrong}\n"
                           f"  {[to_json(world.rows[n])[:400] for n in differing]}")
    return reports


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()

    failures = 0
    for index, first in enumerate(range(0, arguments.cases, CASES_PER_WORLD)):
        for report in check_world(arguments.seed + index, min(CASES_PER_WORLD, arguments.cases - first)):
            failures += 1
            if failures <= 20:
                print(report, flush=True)
    print(f"{arguments.cases} cases, {failures} disagreements")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
