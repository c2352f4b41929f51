-- complain if script is sourced in psql, rather than via CREATE EXTENSION
\echo Use "CREATE EXTENSION filterql" to load this file. \quit

-- type

CREATE TYPE filterql;

CREATE FUNCTION filterql_in(cstring) RETURNS filterql
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_out(filterql) RETURNS cstring
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_recv(internal) RETURNS filterql
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_send(filterql) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;

CREATE TYPE filterql (
	INPUT = filterql_in,
	OUTPUT = filterql_out,
	RECEIVE = filterql_recv,
	SEND = filterql_send,
	STORAGE = extended
);

CREATE FUNCTION filterql_to_jsonb(filterql) RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_from_jsonb(jsonb) RETURNS filterql
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE CAST (filterql AS jsonb) WITH FUNCTION filterql_to_jsonb(filterql) AS ASSIGNMENT;

CREATE CAST (jsonb AS filterql) WITH FUNCTION filterql_from_jsonb(jsonb) AS ASSIGNMENT;

COMMENT ON TYPE filterql IS 'a parsed filter, shown in the canonical form';
COMMENT ON FUNCTION filterql_in(cstring) IS 'I/O';
COMMENT ON FUNCTION filterql_out(filterql) IS 'I/O';
COMMENT ON FUNCTION filterql_recv(internal) IS 'I/O';
COMMENT ON FUNCTION filterql_send(filterql) IS 'I/O';
COMMENT ON FUNCTION filterql_to_jsonb(filterql) IS 'implementation of the cast to jsonb';
COMMENT ON FUNCTION filterql_from_jsonb(jsonb) IS 'implementation of the cast from jsonb';
COMMENT ON CAST (filterql AS jsonb) IS 'the canonical form';
COMMENT ON CAST (jsonb AS filterql) IS 'a filter that is a JSON object, or is in a JSON string';

-- parsing

CREATE FUNCTION filterql_parse(filter text, dialect text DEFAULT 'auto') RETURNS filterql
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION filterql_dialect(filter text) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

COMMENT ON FUNCTION filterql_parse(text, text) IS 'parse a filter';
COMMENT ON FUNCTION filterql_dialect(text) IS 'the dialect that auto picks for a filter';

-- matching
-- The high cost keeps prepared statements on custom plans, which can use indexes.

CREATE FUNCTION filterql_match_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_match(subject "any", filter text, options jsonb DEFAULT '{}',
	dialect text DEFAULT 'auto') RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE COST 500 SUPPORT filterql_match_support;

CREATE FUNCTION filterql_match(subject "any", filter filterql, options jsonb DEFAULT '{}')
	RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE COST 500 SUPPORT filterql_match_support;

CREATE FUNCTION filterql_match_columns(filter text, options jsonb, dialect text, names text[],
	VARIADIC columns "any") RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE COST 500 SUPPORT filterql_match_support;

COMMENT ON FUNCTION filterql_match_support(internal) IS 'planner support';
COMMENT ON FUNCTION filterql_match("any", text, jsonb, text) IS 'whether a row or a JSON value matches a filter';
COMMENT ON FUNCTION filterql_match("any", filterql, jsonb) IS 'whether a row or a JSON value matches a parsed filter';
COMMENT ON FUNCTION filterql_match_columns(text, jsonb, text, text[], "any") IS 'internal: what the planner makes of filterql_match on a row';

-- SQL text and list endpoints
-- The JIT is off for a client's query, since it is slow on a large filter and cannot be canceled.

CREATE FUNCTION filterql_to_sql(filter text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto',
	target regclass DEFAULT NULL, alias name DEFAULT NULL) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;

CREATE FUNCTION filterql_to_sql(filter filterql, options jsonb DEFAULT '{}',
	target regclass DEFAULT NULL, alias name DEFAULT NULL) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;

CREATE FUNCTION filterql_to_query(target regclass, request text, options jsonb DEFAULT '{}',
	dialect text DEFAULT 'auto') RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;

CREATE FUNCTION filterql_query(row_type anyelement, request text, options jsonb DEFAULT '{}',
	dialect text DEFAULT 'auto') RETURNS SETOF anyelement
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL UNSAFE ROWS 100 SET jit = off;

CREATE FUNCTION filterql_page(target regclass, request text, options jsonb DEFAULT '{}',
	dialect text DEFAULT 'auto') RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL UNSAFE SET jit = off;

CREATE FUNCTION filterql_validate(filter text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto',
	target regclass DEFAULT NULL)
	RETURNS TABLE (code text, message text, hint text, field text, location int)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL UNSAFE ROWS 1;

CREATE FUNCTION filterql_fields(target regclass, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto')
	RETURNS TABLE (field text, type text, operators text[], description text)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE ROWS 20;

COMMENT ON FUNCTION filterql_to_sql(text, jsonb, text, regclass, name) IS 'a filter as a SQL condition';
COMMENT ON FUNCTION filterql_to_sql(filterql, jsonb, regclass, name) IS 'a parsed filter as a SQL condition';
COMMENT ON FUNCTION filterql_to_query(regclass, text, jsonb, text) IS 'a request as a SELECT statement';
COMMENT ON FUNCTION filterql_query(anyelement, text, jsonb, text) IS 'the rows that a request asks for';
COMMENT ON FUNCTION filterql_page(regclass, text, jsonb, text) IS 'the page that a request asks for, with its total';
COMMENT ON FUNCTION filterql_validate(text, jsonb, text, regclass) IS 'the problems in a request';
COMMENT ON FUNCTION filterql_fields(regclass, jsonb, text) IS 'the fields and operators that a filter may use';

-- spatial

CREATE FUNCTION filterql_spatial_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_box(value jsonb) RETURNS box
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 25 SUPPORT filterql_spatial_support;

CREATE FUNCTION filterql_within(geometry anyelement, area text, negated boolean DEFAULT false)
	RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30 SUPPORT filterql_spatial_support;

COMMENT ON FUNCTION filterql_spatial_support(internal) IS 'planner support';
COMMENT ON FUNCTION filterql_box(jsonb) IS 'the bounding box of a geometry in jsonb';
COMMENT ON FUNCTION filterql_within(anyelement, text, boolean) IS 'whether a geometry is within an area given as WKT';

-- what emitted SQL calls

CREATE FUNCTION filterql_eval_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_eval(document jsonb, filter filterql, options jsonb, now timestamptz DEFAULT NULL)
	RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT filterql_eval_support;

CREATE FUNCTION filterql_value(document jsonb, field filterql, options jsonb,
	as_sort_key boolean DEFAULT false) RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5;

CREATE FUNCTION filterql_plain_text(html text) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;

COMMENT ON FUNCTION filterql_eval_support(internal) IS 'planner support';
COMMENT ON FUNCTION filterql_eval(jsonb, filterql, jsonb, timestamptz) IS 'for emitted SQL: the immutable form of filterql_match on jsonb';
COMMENT ON FUNCTION filterql_value(jsonb, filterql, jsonb, boolean) IS 'for emitted SQL: the value of a field in jsonb';
COMMENT ON FUNCTION filterql_plain_text(text) IS 'for emitted SQL: HTML as plain text';

-- GIN
-- The operator's name is one that nothing else has, so no use of another becomes ambiguous.

CREATE FUNCTION filterql_gin_match(jsonb, jsonb) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;

CREATE FUNCTION filterql_gin_selectivity(internal, oid, internal, integer) RETURNS float8
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;

CREATE OPERATOR @@? (
	LEFTARG = jsonb, RIGHTARG = jsonb, FUNCTION = filterql_gin_match,
	RESTRICT = filterql_gin_selectivity, JOIN = matchingjoinsel
);

CREATE FUNCTION filterql_gin_compare(bytea, bytea) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_gin_extract_value(jsonb, internal, internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_gin_extract_query(jsonb, internal, int2, internal, internal, internal, internal)
	RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_gin_compare_partial(bytea, bytea, int2, internal) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_gin_triconsistent(internal, int2, jsonb, integer, internal, internal, internal)
	RETURNS "char"
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR CLASS filterql_ops FOR TYPE jsonb USING gin AS
	OPERATOR 1 @@? (jsonb, jsonb),
	FUNCTION 1 filterql_gin_compare(bytea, bytea),
	FUNCTION 2 filterql_gin_extract_value(jsonb, internal, internal),
	FUNCTION 3 filterql_gin_extract_query(jsonb, internal, int2, internal, internal, internal, internal),
	FUNCTION 5 filterql_gin_compare_partial(bytea, bytea, int2, internal),
	FUNCTION 6 filterql_gin_triconsistent(internal, int2, jsonb, integer, internal, internal, internal),
	STORAGE bytea;

COMMENT ON OPERATOR CLASS filterql_ops USING gin IS 'serves filterql_match on a jsonb column';
COMMENT ON OPERATOR @@? (jsonb, jsonb) IS 'internal: the index condition that the planner derives';
COMMENT ON FUNCTION filterql_gin_match(jsonb, jsonb) IS 'implementation of @@?';
COMMENT ON FUNCTION filterql_gin_selectivity(internal, oid, internal, integer) IS 'restriction selectivity of @@?';
COMMENT ON FUNCTION filterql_gin_compare(bytea, bytea) IS 'GIN support';
COMMENT ON FUNCTION filterql_gin_extract_value(jsonb, internal, internal) IS 'GIN support';
COMMENT ON FUNCTION filterql_gin_extract_query(jsonb, internal, int2, internal, internal, internal, internal) IS 'GIN support';
COMMENT ON FUNCTION filterql_gin_compare_partial(bytea, bytea, int2, internal) IS 'GIN support';
COMMENT ON FUNCTION filterql_gin_triconsistent(internal, int2, jsonb, integer, internal, internal, internal) IS 'GIN support';
