-- complain if script is sourced in psql, rather than via ALTER EXTENSION
\echo Use "ALTER EXTENSION filterql UPDATE TO '1.1'" to load this file. \quit

-- parsing

CREATE FUNCTION filterql_parse(filter text, dialect text, options jsonb) RETURNS filterql
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

COMMENT ON FUNCTION filterql_parse(text, text, jsonb) IS 'parse a filter as an endpoint with these options reads it';

-- list endpoints
-- A stored filter takes the place of the request, which comes last.  Any earlier, and a call with untyped literals
-- would fit two functions.

CREATE FUNCTION filterql_page(target regclass, filter filterql, options jsonb DEFAULT '{}',
	dialect text DEFAULT 'auto', request text DEFAULT '') RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL UNSAFE SET jit = off;

CREATE FUNCTION filterql_query(row_type anyelement, filter filterql, options jsonb DEFAULT '{}',
	dialect text DEFAULT 'auto', request text DEFAULT '') RETURNS SETOF anyelement
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL UNSAFE ROWS 100 SET jit = off;

CREATE FUNCTION filterql_validate(filter filterql, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto',
	target regclass DEFAULT NULL, request text DEFAULT '')
	RETURNS TABLE (code text, message text, hint text, field text, location int)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL UNSAFE ROWS 1;

CREATE FUNCTION filterql_openapi(target regclass, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto') RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;

CREATE FUNCTION filterql_indexes(target regclass, request text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto')
	RETURNS TABLE (definition text, serves text, present boolean)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE ROWS 3;

COMMENT ON FUNCTION filterql_indexes(regclass, text, jsonb, text) IS 'the indexes that would serve a request';
COMMENT ON FUNCTION filterql_openapi(regclass, jsonb, text) IS 'a list endpoint as an OpenAPI 3.1 operation';
COMMENT ON FUNCTION filterql_page(regclass, filterql, jsonb, text, text) IS 'a page of the rows that a stored filter finds';
COMMENT ON FUNCTION filterql_query(anyelement, filterql, jsonb, text, text) IS 'the same as whole rows';
COMMENT ON FUNCTION filterql_validate(filterql, jsonb, text, regclass, text) IS 'the problems in a stored filter and a request';

-- comparing filters
-- A value is its canonical text, so the server's functions for bytes serve.

CREATE FUNCTION filterql_eq(filterql, filterql) RETURNS boolean
	AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_ne(filterql, filterql) RETURNS boolean
	AS 'byteane' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_lt(filterql, filterql) RETURNS boolean
	AS 'bytealt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_le(filterql, filterql) RETURNS boolean
	AS 'byteale' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_gt(filterql, filterql) RETURNS boolean
	AS 'byteagt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_ge(filterql, filterql) RETURNS boolean
	AS 'byteage' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_cmp(filterql, filterql) RETURNS integer
	AS 'byteacmp' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_hash(filterql) RETURNS integer
	AS 'hashvarlena' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_hash_extended(filterql, bigint) RETURNS bigint
	AS 'hashvarlenaextended' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR = (
	LEFTARG = filterql, RIGHTARG = filterql, FUNCTION = filterql_eq, COMMUTATOR = =, NEGATOR = <>,
	RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);

CREATE OPERATOR <> (
	LEFTARG = filterql, RIGHTARG = filterql, FUNCTION = filterql_ne, COMMUTATOR = <>, NEGATOR = =,
	RESTRICT = neqsel, JOIN = neqjoinsel
);

CREATE OPERATOR < (
	LEFTARG = filterql, RIGHTARG = filterql, FUNCTION = filterql_lt, COMMUTATOR = >, NEGATOR = >=,
	RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);

CREATE OPERATOR <= (
	LEFTARG = filterql, RIGHTARG = filterql, FUNCTION = filterql_le, COMMUTATOR = >=, NEGATOR = >,
	RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);

CREATE OPERATOR > (
	LEFTARG = filterql, RIGHTARG = filterql, FUNCTION = filterql_gt, COMMUTATOR = <, NEGATOR = <=,
	RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);

CREATE OPERATOR >= (
	LEFTARG = filterql, RIGHTARG = filterql, FUNCTION = filterql_ge, COMMUTATOR = <=, NEGATOR = <,
	RESTRICT = scalargesel, JOIN = scalargejoinsel
);

CREATE OPERATOR CLASS filterql_ops DEFAULT FOR TYPE filterql USING btree AS
	OPERATOR 1 <,
	OPERATOR 2 <=,
	OPERATOR 3 =,
	OPERATOR 4 >=,
	OPERATOR 5 >,
	FUNCTION 1 filterql_cmp(filterql, filterql);

CREATE OPERATOR CLASS filterql_ops DEFAULT FOR TYPE filterql USING hash AS
	OPERATOR 1 =,
	FUNCTION 1 filterql_hash(filterql),
	FUNCTION 2 filterql_hash_extended(filterql, bigint);

COMMENT ON OPERATOR CLASS filterql_ops USING btree IS 'filters by their canonical text';
COMMENT ON OPERATOR CLASS filterql_ops USING hash IS 'filters by their canonical text';
COMMENT ON OPERATOR = (filterql, filterql) IS 'the same canonical text';
COMMENT ON OPERATOR <> (filterql, filterql) IS 'other canonical text';
COMMENT ON OPERATOR < (filterql, filterql) IS 'by the bytes of the canonical text';
COMMENT ON OPERATOR <= (filterql, filterql) IS 'by the bytes of the canonical text';
COMMENT ON OPERATOR > (filterql, filterql) IS 'by the bytes of the canonical text';
COMMENT ON OPERATOR >= (filterql, filterql) IS 'by the bytes of the canonical text';
COMMENT ON FUNCTION filterql_eq(filterql, filterql) IS 'implementation of =';
COMMENT ON FUNCTION filterql_ne(filterql, filterql) IS 'implementation of <>';
COMMENT ON FUNCTION filterql_lt(filterql, filterql) IS 'implementation of <';
COMMENT ON FUNCTION filterql_le(filterql, filterql) IS 'implementation of <=';
COMMENT ON FUNCTION filterql_gt(filterql, filterql) IS 'implementation of >';
COMMENT ON FUNCTION filterql_ge(filterql, filterql) IS 'implementation of >=';
COMMENT ON FUNCTION filterql_cmp(filterql, filterql) IS 'btree support';
COMMENT ON FUNCTION filterql_hash(filterql) IS 'hash support';
COMMENT ON FUNCTION filterql_hash_extended(filterql, bigint) IS 'hash support';

-- the index on stored filters

CREATE FUNCTION filterql_facts(subject "any", options jsonb) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE COST 1000;

CREATE FUNCTION filterql_may_match(filterql, bytea) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR @@~ (
	LEFTARG = filterql, RIGHTARG = bytea, FUNCTION = filterql_may_match, RESTRICT = contsel, JOIN = contjoinsel
);

CREATE FUNCTION filterql_filter_extract_value(filterql, internal, internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_filter_extract_query(filterql, internal, int2, internal, internal, internal, internal)
	RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_filter_compare_partial(bytea, bytea, int2, internal) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_filter_triconsistent(internal, int2, filterql, integer, internal, internal, internal)
	RETURNS "char"
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR CLASS filterql_filter_ops DEFAULT FOR TYPE filterql USING gin AS
	OPERATOR 1 @@~ (filterql, bytea),
	FUNCTION 1 filterql_gin_compare(bytea, bytea),
	FUNCTION 2 filterql_filter_extract_value(filterql, internal, internal),
	FUNCTION 3 filterql_filter_extract_query(filterql, internal, int2, internal, internal, internal, internal),
	FUNCTION 5 filterql_filter_compare_partial(bytea, bytea, int2, internal),
	FUNCTION 6 filterql_filter_triconsistent(internal, int2, filterql, integer, internal, internal, internal),
	STORAGE bytea;

COMMENT ON OPERATOR CLASS filterql_filter_ops USING gin IS 'serves filterql_match on a column of filters';
COMMENT ON OPERATOR @@~ (filterql, bytea) IS 'internal: the index condition that the planner derives';
COMMENT ON FUNCTION filterql_facts("any", jsonb) IS 'internal: the right side of @@~';
COMMENT ON FUNCTION filterql_may_match(filterql, bytea) IS 'implementation of @@~';
COMMENT ON FUNCTION filterql_filter_extract_value(filterql, internal, internal) IS 'GIN support';
COMMENT ON FUNCTION filterql_filter_extract_query(filterql, internal, int2, internal, internal, internal, internal)
	IS 'GIN support';
COMMENT ON FUNCTION filterql_filter_compare_partial(bytea, bytea, int2, internal) IS 'GIN support';
COMMENT ON FUNCTION filterql_filter_triconsistent(internal, int2, filterql, integer, internal, internal, internal)
	IS 'GIN support';

-- what emitted SQL calls
-- A call has exactly these argument types, so that no overload beside the function fits it better.

CREATE FUNCTION filterql_within(geometry record, area text, negated boolean) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30 SUPPORT filterql_spatial_support;

COMMENT ON FUNCTION filterql_within(record, text, boolean) IS 'for emitted SQL: the same, for ROW(geometry)';

CREATE FUNCTION filterql_match_row(subject record, filter filterql, options jsonb) RETURNS boolean
	AS 'MODULE_PATHNAME', 'filterql_match' LANGUAGE C STABLE PARALLEL SAFE COST 500 SUPPORT filterql_match_support;

CREATE FUNCTION filterql_regex(value text, pattern text, ignore_case boolean) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_jsonb_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_jsonb(value json) RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10 SUPPORT filterql_jsonb_support;

CREATE FUNCTION filterql_relate(geometry record, relation text, area text, negated boolean) RETURNS boolean
	AS 'MODULE_PATHNAME', 'filterql_within' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30;

CREATE FUNCTION filterql_relate(geometries record, relation text, negated boolean) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 300;

CREATE FUNCTION filterql_compute(operation text, a numeric) RETURNS numeric
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3;

CREATE FUNCTION filterql_compute(operation text, a numeric, b numeric) RETURNS numeric
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3;

CREATE FUNCTION filterql_shift(moment date, microseconds bigint) RETURNS date
	AS 'MODULE_PATHNAME', 'filterql_shift_date' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_shift(moment timestamp, microseconds bigint) RETURNS timestamp
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_shift(moment timestamptz, microseconds bigint) RETURNS timestamptz
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION filterql_unaccent(value text) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5;

CREATE FUNCTION filterql_natural(value text) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 2;

CREATE FUNCTION filterql_without(value jsonb, paths text[]) RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;

COMMENT ON FUNCTION filterql_natural(text) IS 'a key that sorts the numbers in text by their value';
COMMENT ON FUNCTION filterql_without(jsonb, text[]) IS 'for emitted SQL: a value without the keys at some paths';
COMMENT ON FUNCTION filterql_relate(record, text, text, boolean) IS 'for emitted SQL: how ROW(geometry) lies to an area';
COMMENT ON FUNCTION filterql_relate(record, text, boolean) IS 'for emitted SQL: how the geometries in ROW(a, b) lie to each other';
COMMENT ON FUNCTION filterql_compute(text, numeric) IS 'for emitted SQL: rounding that is NULL in the place of an error';
COMMENT ON FUNCTION filterql_compute(text, numeric, numeric) IS 'for emitted SQL: arithmetic that is NULL in the place of an error';
COMMENT ON FUNCTION filterql_shift(date, bigint) IS 'for emitted SQL: a sum that is NULL in the place of an error';
COMMENT ON FUNCTION filterql_shift(timestamp, bigint) IS 'for emitted SQL: a sum that is NULL in the place of an error';
COMMENT ON FUNCTION filterql_shift(timestamptz, bigint) IS 'for emitted SQL: a sum that is NULL in the place of an error';
COMMENT ON FUNCTION filterql_unaccent(text) IS 'text without its accents, as a filter''s unaccent gives it';
COMMENT ON FUNCTION filterql_match_row(record, filterql, jsonb) IS 'for emitted SQL: the part of a large filter that is not written out';
COMMENT ON FUNCTION filterql_regex(text, text, boolean) IS 'for emitted SQL: ~ or ~*, compiled once for each call site';
COMMENT ON FUNCTION filterql_jsonb_support(internal) IS 'planner support';
COMMENT ON FUNCTION filterql_jsonb(json) IS 'for emitted SQL: the cast to jsonb, without its errors';

-- Plans and emitted SQL call these in the place of others, which a role may have been granted one by one

GRANT EXECUTE ON FUNCTION filterql_within(record, text, boolean), filterql_match_row(record, filterql, jsonb),
	filterql_regex(text, text, boolean), filterql_jsonb(json), filterql_relate(record, text, text, boolean),
	filterql_relate(record, text, boolean), filterql_compute(text, numeric), filterql_compute(text, numeric, numeric),
	filterql_shift(date, bigint), filterql_shift(timestamp, bigint), filterql_shift(timestamptz, bigint),
	filterql_unaccent(text), filterql_natural(text), filterql_without(jsonb, text[]),
	filterql_facts("any", jsonb) TO PUBLIC;

-- Indexes that hold results which 1.1 corrects
-- Those of filterql_ops and filterql_box stay right, and are not touched.

DO $$
DECLARE
	path pg_catalog.text := pg_catalog.current_setting('search_path');
	stale pg_catalog.regclass;
BEGIN
	-- This runs as a superuser, and others may have overloads in the extension's schema
	PERFORM pg_catalog.set_config('search_path', 'pg_catalog, pg_temp', true);
	FOR stale IN
		SELECT DISTINCT c.oid
		FROM pg_extension e
			JOIN pg_depend member ON member.refclassid = e.tableoid AND member.refobjid = e.oid AND member.deptype = 'e'
			JOIN pg_proc p ON member.classid = p.tableoid AND member.objid = p.oid
			JOIN pg_depend used ON used.refclassid = p.tableoid AND used.refobjid = p.oid
			JOIN pg_class c ON used.classid = c.tableoid AND used.objid = c.oid
		WHERE e.extname = 'filterql' AND c.relkind = 'i' AND c.relpersistence <> 't'
			AND p.proname IN ('filterql_eval', 'filterql_value', 'filterql_plain_text', 'filterql_within')
	LOOP
		BEGIN
			EXECUTE format('REINDEX INDEX %s', stale);
		EXCEPTION WHEN OTHERS THEN
			RAISE WARNING 'could not rebuild index %: %', stale, SQLERRM
				USING HINT = 'It holds results of filterql 1.0. Run REINDEX on it.';
		END;
	END LOOP;
	PERFORM set_config('search_path', path, true);
END $$;
