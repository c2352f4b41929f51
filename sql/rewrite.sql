\pset format unaligned
\pset tuples_only on

CREATE SCHEMA rewrite;
SET search_path = rewrite, public;

-- A call that the planner cannot see into
CREATE FUNCTION opaque(subject anyelement, filter text) RETURNS boolean LANGUAGE plpgsql STABLE
AS 'BEGIN RETURN filterql_match(subject, filter); END';

-- The rows of a query, if they are the wanted ones with filterql_match and with that call in its place
CREATE FUNCTION gives(wanted text, query text) RETURNS text
RETURN (SELECT CASE WHEN ours = wanted AND theirs = wanted THEN 'ok' ELSE format('WRONG: %s, opaque %s', ours, theirs) END
	FROM format('SELECT string_agg(q::text, '' '' ORDER BY q::text COLLATE "C") FROM (%s) q', query) whole,
		try(whole) ours, try(replace(whole, 'filterql_match', 'opaque')) theirs);

CREATE FUNCTION plan_has(part text, query text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	plan json;
BEGIN
	EXECUTE 'EXPLAIN (FORMAT JSON, VERBOSE) ' || query INTO plan;
	RETURN strpos(plan::text, part) > 0;
END $$;

-- A subquery's row in an EXISTS is not the outer query's row of the same number
CREATE TABLE u (a int, n int);
INSERT INTO u VALUES (1, 20), (2, 30);
SELECT gives('(0,0,f) (1,20,t) (2,30,f)', $$
	SELECT a AS n, n AS a, EXISTS (SELECT FROM (SELECT a, n FROM u OFFSET 0) i WHERE i.a = o.a AND filterql_match(i, 'n:20'))
	FROM u o UNION ALL SELECT 0, 0, false$$);
SELECT gives('(0,f) (1,t) (2,f)', $$
	WITH i AS MATERIALIZED (SELECT a, n FROM u)
	SELECT a AS k, EXISTS (SELECT FROM i WHERE i.a = o.a AND filterql_match(i, 'n:20')) FROM u o UNION ALL SELECT 0, false$$);
SELECT gives('(0,f) (1,t) (2,f)', $$
	SELECT a, EXISTS (SELECT FROM u x, (SELECT a, n FROM u) i WHERE i.a = o.a AND filterql_match(i, 'n:20')) FROM u o
	UNION ALL SELECT 0, false$$);
SELECT gives('(1,1,t,t)', $$
	SELECT z, s.a, s.e, l.e AS again FROM (SELECT 1 AS z) z
		LEFT JOIN (SELECT a, EXISTS (SELECT FROM (SELECT a, n FROM u OFFSET 0) i WHERE i.a = o.a AND filterql_match(i, 'n:20')) e
			FROM u o WHERE a = 1) s ON true,
		LATERAL (SELECT s.e OFFSET 0) l$$);

-- Elsewhere it still becomes conditions, which the planner can push down
SELECT plan_has('n = 20', $$SELECT (SELECT max(n) FROM u) FROM (SELECT a, n FROM u GROUP BY a, n) s WHERE filterql_match(s, 'n:20')$$);

-- Grouping sets make a key null, and with it whatever equals the key
CREATE TABLE t (id int PRIMARY KEY, a int, b text, doc jsonb);
INSERT INTO t VALUES (1, 1, 'x', '{"g": [1, 2], "k": 1}'), (2, 2, 'y', '{"g": [3, 4], "k": 2}'), (3, NULL, NULL, NULL);
CREATE FUNCTION is_one(t) RETURNS boolean LANGUAGE sql STABLE AS $$SELECT filterql_match($1, 'a:1')$$;
SELECT gives('(t,1)', $$SELECT filterql_match(t, 'a:1'), count(*) FROM t GROUP BY ROLLUP (1) HAVING filterql_match(t, 'a:1')$$);
SELECT gives('(t,1)', $$SELECT is_one(t), count(*) FROM t GROUP BY ROLLUP (1) HAVING is_one(t)$$);
SELECT gives('(,3) (f,1) (t,2)', $$SELECT NOT filterql_match(t, 'a:1'), count(*) FROM t GROUP BY ROLLUP (filterql_match(t, 'a:1'))$$);
SELECT gives('(1,,t) (1,x,t)', $$SELECT id, b, filterql_match(t, 'b:x') FROM t WHERE id = 1 GROUP BY id, ROLLUP (b)$$);
SELECT gives('(,2) (x,2)', $$SELECT b, percentile_disc(filterql_match(t, 'b:x')::int) WITHIN GROUP (ORDER BY n)
	FROM t, generate_series(1, 2) n WHERE id = 1 GROUP BY id, ROLLUP (b)$$);
SELECT gives('(,,3)', $$SELECT filterql_box(doc->'g'), filterql_within(doc->'g', 'POINT(1 2)'), count(*) FROM t
	GROUP BY ROLLUP (doc->'g') HAVING grouping(doc->'g') = 1$$);

-- Below the grouping, conditions are safe, and indexes serve
SELECT plan_has('id = 1', $$SELECT b, count(*) FROM t WHERE filterql_match(t, 'id:1') GROUP BY ROLLUP (b)$$);

-- A subject that returns a set does so whatever the filter
SELECT gives('(t) (t) (t)', $$SELECT filterql_match(jsonb_array_elements(j), '') FROM (SELECT '[1,2,3]'::jsonb AS j OFFSET 0) s$$);
SELECT gives('() () ()', $$SELECT filterql_match(jsonb_array_elements(j), NULL::text) FROM (SELECT '[1,2,3]'::jsonb AS j OFFSET 0) s$$);

-- A row that is older than a column has its default
CREATE TABLE guarded (id int);
INSERT INTO guarded VALUES (1);
ALTER TABLE guarded ADD locked boolean NOT NULL DEFAULT true;
CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	IF filterql_match(OLD, 'locked:true') THEN
		RAISE 'locked';
	END IF;
	RETURN OLD;
END $$;
CREATE TRIGGER before BEFORE DELETE ON guarded FOR EACH ROW EXECUTE FUNCTION guard();
CREATE TRIGGER after AFTER UPDATE ON guarded FOR EACH ROW EXECUTE FUNCTION guard();
SELECT try('DELETE FROM guarded RETURNING id') = 'P0001: locked', try('UPDATE guarded SET id = 2 RETURNING id') = 'P0001: locked';

-- A generated column is read from a row like any other, also if it is virtual
SELECT CASE WHEN current_setting('server_version_num')::int >= 180000 THEN 'VIRTUAL' ELSE 'STORED' END AS kind \gset
CREATE TABLE derived (id int, twice int NOT NULL GENERATED ALWAYS AS (id * 2) :kind, name text);
INSERT INTO derived (id, name) VALUES (1, 'a'), (2, 'b');
ALTER TABLE derived ADD late int DEFAULT 7;
SELECT gives('(1,f) (2,t)', $$SELECT id, filterql_match(d, 'twice:eq:4;name:eq:"b";late:eq:7') FROM derived d$$);
SELECT gives('(1,t) (2,f)', $$SELECT id, (SELECT filterql_match(d, 'twice:2')) FROM derived d$$);

-- A view lists the columns that a function's rows had when it was made, and a filter sees the later ones too
CREATE TABLE grown AS SELECT id FROM generate_series(1, 2) id;
CREATE TABLE asked AS SELECT unnest(ARRAY['id:1', 'c40:2']) AS filter;
CREATE FUNCTION called() RETURNS SETOF grown LANGUAGE plpgsql AS 'BEGIN RETURN QUERY TABLE grown; END';
CREATE FUNCTION inlined() RETURNS SETOF grown LANGUAGE sql STABLE AS 'TABLE grown OFFSET 0';
SELECT format($$CREATE VIEW of_%1$s AS
	SELECT id, filter, filterql_match(g, 'c40:2') AS own, filterql_match(ROW(g), 'f1.c40:2') AS nested,
		EXISTS (SELECT FROM %1$s() i LEFT JOIN asked a ON filterql_match(i, a.filter)
			WHERE i.id = g.id AND (filterql_match(i, 'c40:2') OR a.filter IS NULL)) AS hashed
	FROM asked JOIN %1$s() g ON filterql_match(g, filter)$$, name)
FROM unnest(ARRAY['called', 'inlined']) name
UNION ALL SELECT format($$CREATE VIEW around_%1$s AS SELECT t.id, g FROM t LEFT JOIN %1$s() g USING (id) ORDER BY 1;
	CREATE VIEW beside_%1$s AS SELECT id FROM %1$s() g,
		LATERAL (SELECT FROM u, generate_series(1, filterql_match(ROW(g, a), 'f1.c40:eq:2;f2:eq:1')::int)) s$$, name)
FROM unnest(ARRAY['called', 'inlined']) name
UNION ALL VALUES ($$CREATE FUNCTION of_view() RETURNS SETOF around_called LANGUAGE sql STABLE AS 'TABLE around_called';
	CREATE FUNCTION of_body() RETURNS TABLE (id int, g grown) STABLE
		BEGIN ATOMIC SELECT t.id, g FROM t LEFT JOIN called() g USING (id); END;
	CREATE VIEW behind_view AS SELECT * FROM of_view() ORDER BY 1;
	CREATE VIEW behind_body WITH (security_barrier) AS SELECT * FROM of_body();
	CREATE VIEW handed_on AS SELECT id FROM called() g,
		LATERAL (SELECT FROM (SELECT g) s (x), generate_series(1, filterql_match(x, 'c40:eq:2')::int)) by_select,
		LATERAL (SELECT FROM (VALUES (g)) v (x), generate_series(1, filterql_match(v, 'x.c40:eq:2')::int)) by_values$$)
UNION ALL SELECT format($$CREATE %s turned AS TABLE around_called LIMIT 0;
	CREATE VIEW above_turned AS TABLE turned;
	CREATE OR REPLACE RULE "_RETURN" AS ON SELECT TO turned DO INSTEAD TABLE around_called$$,
	CASE WHEN current_setting('server_version_num')::int < 160000 THEN 'TABLE' ELSE 'VIEW' END)
UNION ALL SELECT 'ALTER TABLE grown ' || string_agg(format('ADD c%s int', i), ', ') FROM generate_series(1, 40) i
\set ECHO none
\gexec
\set ECHO all
UPDATE grown SET c40 = id;
SELECT * FROM of_called ORDER BY id;
SELECT * FROM of_inlined ORDER BY id;

-- The same where the planner finds only later that a row is the function's
SELECT gives('(3)', $$SELECT id FROM around_called WHERE filterql_match(g, '$filter=c40 eq null')$$);
SELECT gives('(3)', $$SELECT id FROM around_inlined WHERE filterql_match(g, '$filter=c40 eq null')$$);
SELECT gives('(3)', $$SELECT id FROM (WITH w AS (TABLE around_called) TABLE w ORDER BY 1) s
	WHERE filterql_match(s, '$filter=g/c40 eq null')$$);
SELECT * FROM beside_called;
SELECT * FROM beside_inlined;

-- Emitted SQL and pages hide such a row from the planner, and only where the field is that new
CREATE VIEW above AS WITH w AS (TABLE around_called) SELECT id, g FROM w;
SELECT filterql_to_sql('g.id:eq:1;g.c40:eq:2', target => 'above', alias => 'v');
SELECT name, filterql_page(name, '$filter=g/c40 eq null or g/c40 eq 2&$select=id&$orderby=g/c39,g/c40 desc') -> 'rows'
FROM unnest('{around_called,around_inlined,above}'::regclass[]) name;

-- The function may be out of sight: within another that is inlined later, or in an outer query
SELECT name, filterql_page(name, '$filter=g/c40 eq null or g/c40 eq 2&$select=id&$orderby=g/c40 desc') -> 'rows',
	gives('(3)', format($$SELECT id FROM %s v WHERE filterql_match(v, '$filter=g/c40 eq null')$$, name)),
	gives('(3)', format($$SELECT id FROM (WITH w AS (TABLE %s) TABLE w ORDER BY 1) s
		WHERE filterql_match(g, '$filter=c40 eq null')$$, name))
FROM unnest('{behind_view,behind_body}'::regclass[]) name;
SELECT * FROM handed_on;

-- Or in a view that was a table when the one above it was made, which only 15 allows
SELECT filterql_to_sql('g.c40:eq:2', target => 'above_turned', alias => 'v');

-- A row is hidden once, however deep the field.  One in a table needs no hiding, whatever is beside it.
CREATE TABLE holders AS SELECT g FROM grown g;
CREATE VIEW deep AS SELECT h FROM holders h, of_view();
SELECT filterql_to_sql('h.g.c40:eq:2', target => 'deep', alias => 'v');
SELECT plan_has('(h.g).c40 = 2', $$SELECT FROM holders h, behind_view WHERE filterql_match(h, 'g.c40:eq:2')$$);
DROP VIEW deep;
DROP TABLE holders;

-- A prepared statement keeps such a list too, as only its plan is made again
PREPARE later AS SELECT id, filter FROM inlined() g JOIN asked ON filterql_match(g, filter) ORDER BY id, filter;
EXECUTE later;
ALTER TABLE grown ADD c41 int DEFAULT 1;
INSERT INTO asked VALUES ('c41:1');
EXECUTE later;

-- The few columns of a subquery in an EXISTS say nothing of the outer query's table
SELECT plan_has('c40 = 2', $$SELECT EXISTS (SELECT FROM (SELECT a FROM u OFFSET 0) i WHERE a = id) FROM grown g
	WHERE filterql_match(g, 'c40:2')$$);

-- The row of a join may have 32,767 columns
SELECT try(format($$SELECT count(*) FROM (%s CROSS JOIN (SELECT n FROM u) last) j WHERE filterql_match(j, 'n:20')$$,
	string_agg(format('(SELECT 0%s OFFSET 0) s%s', repeat(', 0', 761), i), ' CROSS JOIN ')))
FROM generate_series(1, 43) i;

-- A prepared plan follows a change to a nested row type
CREATE TYPE size AS (w int, h int);
CREATE TABLE boxes AS SELECT ROW(1, 2)::size AS size;
PREPARE wide AS SELECT count(*) = 1 FROM boxes b WHERE filterql_match(b, 'size.w:1');
EXECUTE wide;
ALTER TYPE size RENAME ATTRIBUTE w TO old;
ALTER TYPE size RENAME ATTRIBUTE h TO w;
SELECT try('EXECUTE wide') = 'false';

-- Also where the plan no longer selects a field of it, or never did
CREATE TYPE pair AS (l int, r int);
CREATE TABLE pairs AS SELECT ARRAY[ROW(1, 2)::pair] AS list;
PREPARE built AS SELECT count(*) FROM (SELECT ROW(a, n)::pair AS p FROM u) s WHERE filterql_match(s, 'p.l:1');
PREPARE listed AS SELECT count(*) FROM pairs p WHERE filterql_match(p, 'list.l:1');
SELECT try('EXECUTE built'), try('EXECUTE listed');
ALTER TYPE pair RENAME ATTRIBUTE l TO old;
SELECT try('EXECUTE listed');
ALTER TYPE pair RENAME ATTRIBUTE r TO l;
SELECT try('EXECUTE built');

-- The right to execute the function is checked, also in a plan that another role made
CREATE ROLE regress_filterql_caller;
GRANT USAGE ON SCHEMA rewrite TO regress_filterql_caller;
GRANT SELECT ON t TO regress_filterql_caller;
PREPARE first AS SELECT id FROM t WHERE filterql_match(t, 'id:1');
BEGIN;
EXECUTE first;
REVOKE EXECUTE ON FUNCTION filterql_match("any", text, jsonb, text) FROM PUBLIC;
EXECUTE first;
SET ROLE regress_filterql_caller;
EXECUTE first;
ROLLBACK;
DROP OWNED BY regress_filterql_caller;
DROP ROLE regress_filterql_caller;

-- Through GIN, a NULL filter has no options to read, and the time is not text
CREATE TABLE docs (doc jsonb NOT NULL);
CREATE INDEX by_filter ON docs USING gin (doc filterql_ops);
INSERT INTO docs VALUES ('{"at": "2020-01-01T00:00:00Z"}');
CREATE TABLE rules (f text, o jsonb);
\set past '{"AND": [{"Field": "at", "Operator": "LT", "Value": "-1d", "Type": "DATETIME"}]}'
INSERT INTO rules VALUES (NULL, NULL), (:'past', '{}');
SET enable_seqscan = off;
SET timezone = 'UTC+20';
SELECT plan_has('by_filter', query), try(query) = '1' FROM unnest(ARRAY[
	'SELECT count(*) FROM rules JOIN docs ON filterql_match(doc, f, o)',
	format('SELECT count(*) FROM docs WHERE filterql_match(doc, %L)', :'past'),
	format($$SELECT count(*) FROM docs WHERE filterql_eval(doc, %L, '{}', 'infinity')$$, :'past')]) query;
RESET timezone;
RESET enable_seqscan;

-- The index's estimator, on an operator that it is not for
CREATE OPERATOR === (LEFTARG = int, RIGHTARG = int, FUNCTION = int4eq, RESTRICT = filterql_gin_selectivity);
CREATE OPERATOR === (RIGHTARG = int, FUNCTION = bool);
UPDATE pg_operator SET oprrest = 'filterql_gin_selectivity'::regproc WHERE oprname = '===';
SELECT count(*) = 1 FROM t WHERE a === 2 AND === a;

SET client_min_messages = warning;
DROP SCHEMA rewrite CASCADE;
