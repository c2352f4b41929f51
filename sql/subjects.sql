\pset format unaligned
\pset tuples_only on

-- Every kind of subject
SELECT filterql_match('{"a": 1}', 'a:1'), filterql_match('{"a": 1}'::json, 'a:1'), filterql_match('{"a": 1}'::jsonb, 'a:2');
SELECT filterql_match(NULL, 'a{null:true}'), filterql_match(NULL::parts, 'qty{null:true}'), filterql_match(NULL::jsonb, 'a:1');
SELECT filterql_match('{}', NULL::text) IS NULL, filterql_match('{}', NULL::filterql) IS NULL, filterql_match(ROW(1, 2), 'f2:2');
SELECT filterql_match(5, 'a:1');
SELECT array_agg(id) FROM part_docs t WHERE filterql_match(t, 'qty{gt:50}', '{"document": "doc"}');

CREATE VIEW used AS SELECT id, qty * 2 AS twice FROM parts WHERE state = 'used';
CREATE FUNCTION at_run_time(filter text) RETURNS text LANGUAGE plpgsql STABLE AS 'BEGIN RETURN filter; END';
SELECT array_agg(id) FROM used u WHERE filterql_match(u, 'twice:42');
SELECT array_agg(id) FROM (SELECT id, qty AS n FROM parts) s WHERE filterql_match(s, 'n:20');
SELECT array_agg(id) FROM (SELECT id, qty AS n FROM parts OFFSET 0) s WHERE filterql_match(s, 'n:20');
SELECT array_agg(id) FROM (SELECT id, qty FROM parts OFFSET 0) s(id, n) WHERE filterql_match(s, at_run_time('n:20'));
WITH c AS MATERIALIZED (SELECT id, qty AS n FROM parts) SELECT array_agg(id) FROM c WHERE filterql_match(c, 'n:20');
SELECT array_agg(a) FROM (VALUES (1, 'x'), (2, 'y')) v(a, b) WHERE filterql_match(v, 'b:Y');
SELECT array_agg(key) FROM jsonb_each_text('{"a": "x", "b": "y"}') e WHERE filterql_match(e, 'value:y');
SELECT array_agg(id) FROM (parts JOIN used USING (id)) j WHERE filterql_match(j, 'twice:eq:42;qty:eq:21');
SELECT array_agg(id) FROM (SELECT id, qty FROM parts UNION ALL SELECT 9, 20) u WHERE filterql_match(u, 'qty:20');
SELECT array_agg(id) FROM (SELECT id, id FROM parts) s(id, "ID") WHERE filterql_match(s, 'ID:2');

-- A row in an EXISTS is not taken for the outer row with the same number
SELECT array_agg(a) FROM (SELECT 7 AS n, 2 AS a OFFSET 0) o
WHERE a = 0 OR EXISTS (SELECT FROM (SELECT id AS a, qty AS n FROM parts OFFSET 0) i WHERE i.a = o.a AND filterql_match(i, 'n:20'));

-- The result is never NULL
SELECT array_agg(filterql_match(t, 'qty{gt:20}') ORDER BY id) FROM parts t;
SELECT array_agg(id ORDER BY id) FROM parts t WHERE NOT filterql_match(t, 'qty{gt:20}');
SELECT array_agg(filterql_match(t, 'tags:eq:"wire";sizes:not:[3]') ORDER BY id) FROM parts t;

-- The missing side of an outer join is a row with no values
SELECT array_agg(p.id ORDER BY p.id) FROM parts p LEFT JOIN parts q ON q.id = p.id + 5 WHERE filterql_match(q, 'qty{null:true}');
SELECT array_agg(p.id ORDER BY p.id) FROM parts p LEFT JOIN used u USING (id) WHERE NOT filterql_match(u, 'twice:42');
SELECT array_agg(p.id ORDER BY p.id) FROM parts p LEFT JOIN (SELECT id, 1 AS one FROM used) u USING (id)
WHERE filterql_match(u, 'one{null:true}');
SELECT array_agg(p.id ORDER BY p.id) FROM parts p LEFT JOIN (SELECT id, 1 AS one FROM used) u USING (id)
WHERE filterql_match(u, at_run_time('one{null:true}'));
SELECT array_agg(p.id ORDER BY p.id) FROM parts p LEFT JOIN (SELECT id, 1 AS one FROM used OFFSET 0) u USING (id)
WHERE NOT filterql_match(u, 'one:1');
SELECT array_agg(q.id ORDER BY p.id) FROM parts p LEFT JOIN parts q ON q.id = p.id AND filterql_match(q, 'state:used');

-- So is the total of a ROLLUP by the row
CREATE TABLE keyed (id int NOT NULL);
INSERT INTO keyed VALUES (1), (2);
SELECT k, filterql_match(k, 'id:1'), filterql_match(k, at_run_time('id{null:true}')) FROM keyed k GROUP BY ROLLUP (k) ORDER BY k;
SELECT count(*) FROM keyed k GROUP BY ROLLUP (k) HAVING filterql_match(k, 'id{null:true}');

-- NOT NULL spares a test, but not behind an outer join or once it is dropped
EXPLAIN (COSTS OFF) SELECT * FROM keyed k WHERE filterql_match(k, 'id:1');
SELECT count(*) FROM keyed a LEFT JOIN keyed k ON k.id = a.id + 1 WHERE NOT filterql_match(k, 'id:2');
PREPARE not_one AS SELECT count(*) FROM keyed k WHERE NOT filterql_match(k, 'id:1');
EXECUTE not_one;
ALTER TABLE keyed ALTER id DROP NOT NULL;
INSERT INTO keyed VALUES (NULL);
EXECUTE not_one;

-- A join against stored filters
CREATE TABLE rules (name text, filter filterql);
INSERT INTO rules VALUES ('heavy', 'mass{gt:50}'), ('new', 'filter[state]=new'), ('wire', 'tags:eq:"WIRE"'), ('none', NULL);
SELECT r.name, array_agg(id ORDER BY id) FROM rules r JOIN parts p ON filterql_match(p, r.filter) GROUP BY 1 ORDER BY 1;
SELECT r.name, array_agg(id ORDER BY id) FROM rules r JOIN part_docs ON filterql_match(doc, r.filter) GROUP BY 1 ORDER BY 1;

-- More filters than the cache holds
SELECT count(*) FROM generate_series(1, 2), generate_series(1, 6000) i
WHERE filterql_match(ROW(i), format('f1{in:[%s,-1,-2]}', i + i % 2));

-- A trigger, whose filter and row type change between calls
CREATE TABLE watched (a int, b text);
CREATE FUNCTION alert() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
	filter text;
BEGIN
	FOREACH filter IN ARRAY ARRAY['b:x', 'b:y'] LOOP
		IF filterql_match(NEW, filter) THEN
			RAISE NOTICE '% matches %', NEW, filter;
		END IF;
	END LOOP;
	RETURN NEW;
END $$;
CREATE TRIGGER alert BEFORE INSERT ON watched FOR EACH ROW WHEN (filterql_match(NEW, 'a{gt:0}')) EXECUTE FUNCTION alert();
BEGIN;
INSERT INTO watched VALUES (0, 'x'), (1, 'X'), (2, 'y');
ALTER TABLE watched RENAME b TO c;
ALTER TABLE watched ADD b text;
INSERT INTO watched VALUES (3, 'x', 'y');
COMMIT;

-- Relative dates are never frozen
CREATE TABLE events (at timestamptz, doc jsonb);
\set past '{"AND": [{"Field": "at", "Operator": "LT", "Value": "+0s", "Type": "DATETIME"}]}'
CREATE VIEW past AS SELECT count(*) FILTER (WHERE filterql_match(e, :'past')) AS typed,
	count(*) FILTER (WHERE filterql_match(doc, :'past')) AS untyped FROM events e;
PREPARE past AS TABLE past;
EXECUTE past;
INSERT INTO events VALUES (now(), jsonb_build_object('at', now()));
EXECUTE past;
