-- The data and the helpers that the other files share.  They run in this database after it.
\pset format unaligned
\pset tuples_only on

CREATE TABLE parts (
	id int PRIMARY KEY, name text, code text, state text, qty int, big bigint, mass numeric, ratio real,
	ok boolean, made timestamptz, due date, tags text[], sizes int[], spec jsonb
);

INSERT INTO parts VALUES
	(1, 'Hex bolt M8', 'hex', 'new', 5, 9007199254740992, 0.25, 0.1, true,
	 '2024-03-10 00:00Z', '2024-03-10', '{steel,zinc}', '{8,10}', '{"finish": "Matt", "size": {"mm": 8}}'),
	(2, 'WING NUT', 'nut', 'New', 20, 9007199254740993, 12.50, 0.5, false,
	 '2024-03-10 23:59:59.5Z', '2024-03-11', '{Steel}', '{20}', '{"finish": "gloss", "size": {"mm": 20}}'),
	(3, '10% zinc_wire', '%', 'used', 21, 3, 99.99, 1, true,
	 '2024-03-11 00:00Z', '2024-12-31', '{zinc,wire,steel}', '{3,4}', '{"holes": [{"mm": 2}, {"mm": 3}]}'),
	(4, E'D''Arcy \\ pin; a:b', '_', 'scrap', 100, 4, 1500.5, 2, false,
	 '2024-03-09 23:30Z', '2024-02-29', '{wire}', '{9}', '{}'),
	(5, '', 'x', '', 0, 5, 0, 0, false, '2020-06-01 12:00Z', '2020-06-01', '{}', '{}', '{"finish": "$1"}'),
	(6, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	(7, 'Washer, flat', 'washer, flat', 'used', 1200, 7, -4, 3, true,
	 '2025-01-01 07:00Z', '2025-01-01', '{zinc}', '{1}', '{}');

-- The ids of the rows that meet a condition, or the error
CREATE FUNCTION outcome(source text, condition text, is_emitted boolean DEFAULT false) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	result text;
	hint text;
BEGIN
	IF is_emitted THEN
		EXECUTE 'SELECT ' || condition INTO condition;
	END IF;
	EXECUTE format('SELECT array(SELECT id FROM %s t WHERE %s ORDER BY id)::text', source, condition) INTO result;
	RETURN result;
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
	RETURN SQLSTATE || ': ' || SQLERRM || coalesce(' [' || nullif(hint, '') || ']', '');
END $$;

-- The outcome of a filter by every route, which must all give the same
CREATE FUNCTION routes(source text, subject text, filter text, options jsonb, dialect text) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	call text := format('filterql_match(%s, @filter@, %L', subject, options);
	named text := format(', %L)', dialect);
	outcomes text[];
BEGIN
	outcomes := ARRAY[
		outcome(source, replace(call, '@filter@', quote_literal(filter)) || named),
		outcome(source, '(NOT ' || replace(call, '@filter@', quote_literal(filter)) || named || ') IS FALSE'),
		outcome(source, replace(call, '@filter@', format('(SELECT %L::text)', filter)) || named),
		outcome(source, format('filterql_to_sql(%L, %L, %L, %L, ''t'')', filter,
			options || CASE subject WHEN 'doc' THEN '{"document": "doc"}'::jsonb ELSE '{}' END, dialect, source), true)];
	IF outcomes[1] LIKE '{%' THEN
		outcomes := outcomes || outcome(source,
			replace(call, '@filter@', format('filterql_parse(%L, %L, %L)::text::filterql', filter, dialect, options)) || ')');
	END IF;
	RETURN CASE WHEN outcomes[1] = ALL (outcomes) THEN outcomes[1] ELSE 'ROUTES DIFFER ' || outcomes::text END;
END $$;

CREATE FUNCTION on_rows(source text, filter text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto')
RETURNS text RETURN routes(source, 't', filter, options, dialect);

CREATE FUNCTION on_docs(source text, filter text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto')
RETURNS text RETURN routes(source, 'doc', filter, options, dialect);

CREATE TABLE part_docs AS SELECT id, to_jsonb(parts) AS doc FROM parts;

-- The outcome on parts, and on the same rows as jsonb if that is another
CREATE FUNCTION f(filter text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto') RETURNS text
RETURN (SELECT typed || coalesce(E'\njsonb: ' || nullif(untyped, typed), '')
	FROM on_rows('parts', filter, options, dialect) typed, on_docs('part_docs', filter, options, dialect) untyped);

-- A KIX filter of one condition
CREATE FUNCTION kix(field text, operator text, value jsonb, more jsonb DEFAULT '{}') RETURNS text
RETURN jsonb_build_object('Part', jsonb_build_object('AND', jsonb_build_array(
	jsonb_build_object('Field', field, 'Operator', operator, 'Value', value) || more)))::text;

-- A Tape filter of one condition
CREATE FUNCTION tape(id text, field_type text, match_type text, operands jsonb DEFAULT NULL, more jsonb DEFAULT '{}')
RETURNS text
RETURN jsonb_build_object('filters', jsonb_build_array(jsonb_build_object(
	'field_id', id, 'field_type', field_type, 'match_type', match_type,
	'values', (SELECT jsonb_agg(jsonb_build_object('value', v)) FROM jsonb_array_elements(operands) v)) || more))::text;

-- Version 2 of the canonical form, and its parts
CREATE FUNCTION v2(node jsonb) RETURNS text RETURN format('{"filterql": 2, "where": %s}', node);
CREATE FUNCTION fld(name text, up int DEFAULT NULL) RETURNS jsonb RETURN jsonb_strip_nulls(jsonb_build_object('field', name, 'up', up));
CREATE FUNCTION fn(name text, VARIADIC args jsonb[]) RETURNS jsonb RETURN jsonb_build_object('call', name, 'args', args);
CREATE FUNCTION node(kind text, VARIADIC children jsonb[]) RETURNS jsonb
RETURN jsonb_build_object(kind, CASE WHEN kind LIKE '%not' THEN children[1] ELSE to_jsonb(children) END);
CREATE FUNCTION scope(collection text, child jsonb, up int DEFAULT NULL) RETURNS jsonb
RETURN jsonb_strip_nulls(jsonb_build_object('some', collection, 'up', up)) || jsonb_build_object('where', child);
CREATE FUNCTION test(subject jsonb, op text, value jsonb DEFAULT NULL, more jsonb DEFAULT '{}') RETURNS jsonb
RETURN CASE WHEN subject ? 'field' THEN subject ELSE jsonb_build_object('term', subject) END || jsonb_build_object('op', op)
	|| CASE WHEN value IS NULL THEN '{}' ELSE jsonb_build_object('values', '[]'::jsonb || value) END || more;

-- An outcome, if it is that of a condition written by hand
CREATE FUNCTION checked(ours text, by_hand text, source text DEFAULT 'parts') RETURNS text
RETURN (SELECT CASE ours WHEN theirs THEN ours ELSE format('DIFFER: %s, by hand %s', ours, theirs) END FROM outcome(source, by_hand) theirs);

CREATE FUNCTION parts_give(node jsonb, by_hand text, options jsonb DEFAULT '{}') RETURNS text RETURN checked(f(v2(node), options), by_hand);

-- The result of a statement, or its error
CREATE FUNCTION try(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	result text;
BEGIN
	EXECUTE statement INTO result;
	RETURN result;
EXCEPTION WHEN OTHERS THEN
	RETURN SQLSTATE || ': ' || SQLERRM;
END $$;

-- The ids of a page, which filterql_query, filterql_to_query and filterql_page must agree on
CREATE FUNCTION page_of(target regclass, request text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	page jsonb;
	ids text[];
	statement text;
	result text;
BEGIN
	page := filterql_page(target, request, options, dialect);
	ids := ARRAY[translate(jsonb_path_query_array(page, '$.rows[*].id')::text, '[] ', '{}')];
	FOREACH statement IN ARRAY ARRAY[filterql_to_query(target, request, options, dialect),
		format('SELECT * FROM filterql_query(NULL::%s, %L, %L, %L)', target, request, options, dialect)] LOOP
		EXECUTE format('SELECT array(SELECT id FROM (%s) s)::text', statement) INTO result;
		ids := ids || result;
	END LOOP;
	RETURN CASE WHEN ids[1] = ALL (ids) THEN ids[1] ELSE 'DIFFER ' || ids::text END || ' ' || (page - 'rows')::text;
EXCEPTION WHEN OTHERS THEN
	RETURN SQLSTATE || ': ' || SQLERRM;
END $$;

-- A page, or the error with all that a client could be shown of it
CREATE FUNCTION answer(target regclass, request text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	detail text;
	hint text;
BEGIN
	RETURN filterql_page(target, request, options, dialect);
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
	RETURN concat_ws(' | ', SQLSTATE || ': ' || SQLERRM, nullif(detail, ''), nullif(hint, ''));
END $$;

-- The helpers see a difference and an error
SELECT f('state:new');
SELECT f('qty:many');

-- Every object has a comment
SELECT pg_describe_object(classid, objid, 0) FROM pg_depend d
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'filterql') AND deptype = 'e'
	AND classid <> 'pg_opfamily'::regclass AND objid <> 'filterql[]'::regtype
	AND NOT EXISTS (SELECT FROM pg_description WHERE objoid = d.objid);
SELECT opcname, amname, amvalidate(c.oid) FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod WHERE opcname ~ '^filterql' ORDER BY 1, 2;
