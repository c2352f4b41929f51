\pset format unaligned
\pset tuples_only on

-- With a target
SELECT filterql_to_sql(t, target => 'parts') FROM unnest(ARRAY['', 'qty:in:[]', 'state:Open', 'qty{gt:1.5,neq:7}',
	'filter[mass]=1..2.5&filter[ratio]=0.1&filter[ok]=no', 'state{nin:["a","B"]}', 'name{start:"A_",contain:"50%",end:"o''k"}',
	'mass[{gt:1,lt:50},{null:true}]', 'filter[qty][neq_or_null]=5', 'filter[tags][contains]=a,b&filter[sizes][neq]=1',
	'tags:RED', 'made:2024-03-10', 'filter[due]=2024-03', 'name{empty:true}', 'spec.finish:eq:"matt";spec.size.mm:gt:1',
	kix('name', 'ENDSWITH', '"$code"'), kix('made', 'GT', '"-7d"', '{"Type": "DATETIME"}'),
	tape('name', 'single_text', 'equal', '[" x "]')]) t;
SELECT filterql_to_sql('made:2024-03-31', '{"timezone": "Europe/Berlin"}', target => 'parts', alias => 'My p');
SELECT filterql_to_sql(filterql_parse('qty:5'), '{"document": "doc", "fields": {"qty": {"type": "number"}, "x": {}}}', 'part_docs', 'd');
SELECT filterql_to_sql(NULL::text) IS NULL;

-- Without one, a column is never cast, and the literal or the options give its type
SELECT filterql_to_sql(t) FROM unnest(ARRAY['filter[id]=5..9&filter[name][starts_with]=Box', 'filter[id]=1,2&filter[name]=a,b',
	'STATE:eq:"New";made:le:"2024-03-10";tags:all:[1,2]', 'user:true', 'spec.finish:matt']) t;
SELECT filterql_to_sql('filter[p][gt]=.5&filter[code]=20240131T1000Z&filter[at][gt]=20240131T1000Z');
SELECT filterql_to_sql('filter[a"; --]=1');
SELECT filterql_to_sql('filter[tags]=a,b&filter[due]=2024-03-10', '{"fields": {"tags": {"array": true}, "due": {"type": "date"}}}');
SELECT filterql_to_sql('id:1', '{"fields": ["id"]}', alias => 't');
SELECT filterql_to_sql('concat:1', alias => 't');
SELECT filterql_to_sql('xmin:1');
SELECT filterql_to_sql(repeat('a', 64) || ':1');
SELECT outcome('parts', format('filterql_to_sql(%L)', t), true) FROM unnest(ARRAY['due:2024-03-10', 'made:2024-03-10',
	'filter[qty]=5..20', 'state:NEW', 'sizes:all:[3,4]']) t;

-- Hostile text in every position, under hostile settings and a schema that shadows what it can
CREATE SCHEMA trap;
CREATE FUNCTION trap.lower(varchar) RETURNS text RETURN 'trapped';
CREATE FUNCTION trap.cardinality(int[]) RETURNS int RETURN 0;
CREATE FUNCTION trap.unnest(text[]) RETURNS SETOF text LANGUAGE sql AS 'SELECT ''trapped''';
CREATE FUNCTION trap.filterql_eval(jsonb, filterql, jsonb) RETURNS boolean RETURN false;
CREATE FUNCTION trap.no(varchar, varchar) RETURNS boolean RETURN false;
CREATE FUNCTION trap.no(numeric, int) RETURNS boolean RETURN false;
CREATE FUNCTION trap.no(int[], int[]) RETURNS boolean RETURN false;
CREATE TYPE hue AS ENUM ('red', 'blue');
CREATE FUNCTION trap.no(hue, hue) RETURNS boolean RETURN false;
CREATE OPERATOR trap.= (LEFTARG = varchar, RIGHTARG = varchar, FUNCTION = trap.no);
CREATE OPERATOR trap.~~* (LEFTARG = varchar, RIGHTARG = varchar, FUNCTION = trap.no);
CREATE OPERATOR trap.> (LEFTARG = numeric, RIGHTARG = int, FUNCTION = trap.no);
CREATE OPERATOR trap.&& (LEFTARG = int[], RIGHTARG = int[], FUNCTION = trap.no);
CREATE OPERATOR trap.= (LEFTARG = hue, RIGHTARG = hue, FUNCTION = trap.no);
CREATE TYPE trap.hue AS (x int);

CREATE TABLE hostile (word text);
INSERT INTO hostile VALUES (''''), ('"'), (E'\\'), (E'\\'''), ('''; DROP TABLE parts; --'), ('/* $$ */'), (E'a\nb'),
	(E'\u65E5\u672C'''), ('%s %I'), ('t');

CREATE FUNCTION survives(word text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	options jsonb := jsonb_build_object('fields', jsonb_build_object(word, '{}'::jsonb, 'doc', jsonb_build_object('path', ARRAY['doc', word]),
		'tags', '{}'::jsonb, 'n', '{}'::jsonb, 'sizes', '{}'::jsonb, 'hue', '{}'::jsonb, 'day', '{}'::jsonb, 'at', '{}'::jsonb));
	encoded text := regexp_replace(encode(convert_to(word, 'UTF8'), 'hex'), '..', '%\&', 'g');
	filter text := jsonb_build_object('AND', (SELECT jsonb_agg(jsonb_build_object('Field', f, 'Operator', o, 'Value', v, 'Type', t)) FROM (VALUES
		(word, 'EQ', to_jsonb(word), 'STRING'), (word, 'CONTAINS', to_jsonb(word), 'STRING'),
		(word, 'STARTSWITH', to_jsonb(word), 'STRING'), ('doc', 'EQ', to_jsonb(word), 'STRING'), ('tags', 'IN', jsonb_build_array(word, 'x'), 'STRING'),
		('n', 'GT', '1', 'NUMERIC'), ('sizes', 'IN', '[1]', 'NUMERIC'), ('sizes', 'EMPTY', 'false', 'STRING'), ('hue', 'IN', '["red", "blue"]', 'STRING'),
		('day', 'EQ', '"2024-03-02"', 'DATE'), ('at', 'EQ', '"2024-03-02"', 'DATE')) c(f, o, v, t)))::text;
	statements text[];
	statement text;
	total bigint;
	result text := '';
BEGIN
	EXECUTE format('CREATE TABLE %I AS SELECT %L::varchar AS %1$I, jsonb_build_object(%2$L, %2$L) AS doc, ARRAY[%2$L] AS tags, 2.0 AS n,
		ARRAY[1] AS sizes, hue ''red'' AS hue, date ''2024-03-02'' AS day, timestamptz ''2024-03-02 23:00Z'' AS at', word, word);
	statements := ARRAY[
		format('SELECT FROM public.%I %1$I WHERE %s', word, filterql_to_sql(filter, options, 'kix', quote_ident(word)::regclass, word)),
		filterql_to_query(quote_ident(word)::regclass, format('filter[%1$s]=%1$s&sort=-%1$s&fields[x]=%1$s', encoded), options)];

	SET LOCAL DateStyle = 'SQL, DMY';
	SET LOCAL TimeZone = 'Asia/Tokyo';
	SET LOCAL search_path = pg_catalog, trap;
	-- From PostgreSQL 19 on, strings always conform
	PERFORM set_config(name, 'off', true) FROM pg_settings
	WHERE name IN ('escape_string_warning', 'standard_conforming_strings') AND current_setting('server_version_num')::int < 190000;
	FOREACH statement IN ARRAY statements LOOP
		EXECUTE format('SELECT count(*) FROM (%s) s', statement) INTO total;
		result := result || total || ' ';
	END LOOP;
	result := result || (public.filterql_page(format('public.%I', word)::regclass,
		format('filter[aggregations]=n sum x%s', replace(encoded, '%20', '')), options) -> 'aggregations' ->> ('x' || replace(word, ' ', '')));
	RESET search_path;
	RESET standard_conforming_strings;
	EXECUTE format('DROP TABLE %I', word);
	RETURN result;
END $$;

SELECT survives(word), to_jsonb(word) FROM hostile;

-- Without a target, a list has the type that IN would give it
SELECT outcome('parts', filterql_to_sql('ratio{in:[0.1,0.5]}')) = '{1,2}', outcome('parts', filterql_to_sql('ratio{nin:[2,0.1,0.5]}')) = '{3,5,7}',
	outcome('parts', filterql_to_sql('qty{in:[5,20.5]}')) = '{1}';
CREATE TEMP TABLE rounded AS SELECT 1 AS id, 16777217::real AS r, 16777216 AS n;
SELECT outcome('rounded', filterql_to_sql('r{in:[16777217,2]}')) = '{1}', outcome('rounded', filterql_to_sql('n{nin:[16777217,2]}')) = '{1}';
