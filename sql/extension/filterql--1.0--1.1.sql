-- complain if script is sourced in psql, rather than via ALTER EXTENSION
\echo Use "ALTER EXTENSION filterql UPDATE TO '1.1'" to load this file. \quit

-- what emitted SQL calls
-- A call has exactly these argument types, so that no overload beside the function fits it better.

CREATE FUNCTION filterql_within(geometry record, area text, negated boolean) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30 SUPPORT filterql_spatial_support;

COMMENT ON FUNCTION filterql_within(record, text, boolean) IS 'for emitted SQL: the same, for ROW(geometry)';
