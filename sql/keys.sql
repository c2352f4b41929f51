\pset format unaligned
\pset tuples_only on

BEGIN;
CREATE SCHEMA keys;
SET LOCAL search_path = keys, public;
CREATE EXTENSION IF NOT EXISTS citext;
CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE DOMAIN num AS numeric;

-- The ids that a request finds in "child", whose relation "p" is "parent"
CREATE FUNCTION found(request text, settings jsonb DEFAULT '{}') RETURNS text LANGUAGE sql AS $$
	SELECT try(format($q$SELECT jsonb_path_query_array(filterql_page('child', %L, %L, 'oro'), '$.rows[*].id')$q$, request,
		jsonb_build_object('fields', jsonb_build_object('id', '{}'::jsonb, 'p', '{"relation": "parent"}' || settings))))
$$;

-- A child that refers to its parent in other spelling or type: by the parent's name, by its key, and sorted by it
CREATE FUNCTION follows(key_type text, key text, reference_type text, reference text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	result text;
BEGIN
	EXECUTE format('CREATE TABLE parent (id %s PRIMARY KEY, name text); INSERT INTO parent VALUES (%L, ''x'');
		CREATE TABLE child (id int PRIMARY KEY, p %s REFERENCES parent); INSERT INTO child VALUES (1, %L), (2, NULL)',
		key_type, key, reference_type, reference);
	result := concat_ws(' ', found('filter[p.name]=x'), found('filter[p.id]=' || key), found('filter[p]=' || key),
		found('filter[p]=id=' || key, '{"keys": "id"}'), found('filter[p.name]=x', '{"on": {"p": "id"}}'), found('sort=-p.name&include=p'));
	DROP TABLE child, parent;
	RETURN CASE result WHEN '[1] [1] [1] [1] [1] [2, 1]' THEN 'ok' ELSE result END;
END $$;

SELECT follows('text COLLATE "C"', 'a', 'text COLLATE "en-x-icu"', 'a');
SELECT follows('num', '1', 'int', '1');
SELECT follows('bigint', '1', 'int', '1');
SELECT follows('char(3)', 'a', 'varchar', 'a ');
SELECT follows('citext', 'abc', 'citext', 'ABC');
SELECT follows('text COLLATE loose', 'abc', 'text COLLATE loose', 'ABC');

-- From 18 on, the server wants the same collation on both sides if one is nondeterministic
SELECT CASE WHEN current_setting('server_version_num')::int >= 180000 THEN 'ok' ELSE follows('text COLLATE loose', 'abc', 'text', 'ABC') END;

-- A foreign key does not reach into the tables that inherit
CREATE TABLE parent (id int PRIMARY KEY, name text);
CREATE TABLE heir () INHERITS (parent);
CREATE TABLE child (id int PRIMARY KEY, p int REFERENCES parent);
INSERT INTO parent VALUES (1, 'own'), (2, 'hidden');
INSERT INTO heir VALUES (1, 'heir');
INSERT INTO child VALUES (1, 1), (2, 2);
SELECT found('sort=p.name') = '[2, 1]', found('filter[p.name]=own') = '[1]', found('filter[p.name]=heir') = '[]';
SELECT found('sort=p.name', '{"on": {"id": "id"}}') = '[2, 1]', found('filter[p.name]=heir', '{"on": {"id": "id"}}') = '[1]';
DROP TABLE heir;

-- A key is read from our own column only where the join could not say otherwise
CREATE FUNCTION joins() RETURNS boolean
RETURN filterql_to_sql('filter[p]=1', '{"fields": {"p": {"relation": "parent"}}}', target => 'child') ~ 'EXISTS';
SELECT NOT joins();
ALTER TABLE child ALTER CONSTRAINT child_p_fkey DEFERRABLE;
SELECT joins();
ALTER TABLE child DROP CONSTRAINT child_p_fkey;
INSERT INTO child VALUES (3, 99);
SELECT found('filter[p][exists]=yes', '{"on": {"p": "id"}}') = '[1, 2]', found('filter[p]=id=99', '{"on": {"p": "id"}, "keys": "id"}') = '[]';
ALTER TABLE child ADD FOREIGN KEY (p) REFERENCES parent NOT VALID;
SELECT found('filter[p.id]=2,99') = '[2]';
DELETE FROM child WHERE id = 3;
ALTER TABLE child VALIDATE CONSTRAINT child_p_fkey;

CREATE ROLE regress_filterql_clerk;
GRANT USAGE ON SCHEMA keys TO regress_filterql_clerk;
GRANT SELECT ON parent, child TO regress_filterql_clerk;
ALTER TABLE parent ENABLE ROW LEVEL SECURITY;
CREATE POLICY visible ON parent USING (name <> 'hidden');
SET LOCAL ROLE regress_filterql_clerk;
SELECT found('filter[p][exists]=yes') = '[1]', found('filter[p.id]=2') = '[]', found('filter[p]=id=2', '{"keys": "id"}') = '[]';
RESET ROLE;

-- Without a foreign key too, an integer pairs with a numeric
CREATE TABLE amounts AS SELECT 1 AS id, 1.0::num AS n;
SELECT filterql_page('amounts', 'filter[r.id]=1', format('{"fields": {"r": {"relation": "amounts", "on": %s}}}', pair)::jsonb) -> 'total' = '1'
FROM unnest(ARRAY['{"id": "n"}', '{"n": "id"}']) pair;

-- A key that refers to a partitioned table proves nothing of one partition
CREATE TABLE region (id int PRIMARY KEY) PARTITION BY LIST (id);
CREATE TABLE north PARTITION OF region FOR VALUES IN (1);
CREATE TABLE south PARTITION OF region FOR VALUES IN (2);
CREATE TABLE shop (id int PRIMARY KEY, region int REFERENCES region);
INSERT INTO region VALUES (1), (2);
INSERT INTO shop VALUES (1, 1), (2, 2);
SELECT filterql_page('shop', 'filter[r][exists]=yes', '{"fields": {"id": {}, "r": {"relation": "north"}}}') -> 'rows' = '[{"id": 1}]';

-- A foreign key with a PERIOD, which PostgreSQL 18 has, is no join of equal columns
CREATE TABLE tariff (id int4range, valid daterange, name text);
CREATE TABLE contract (id int PRIMARY KEY, tariff int4range, valid daterange);
DO $$ BEGIN
	IF current_setting('server_version_num')::int >= 180000 THEN
		EXECUTE 'ALTER TABLE tariff ADD PRIMARY KEY (id, valid WITHOUT OVERLAPS)';
		EXECUTE 'ALTER TABLE contract ADD FOREIGN KEY (tariff, PERIOD valid) REFERENCES tariff (id, PERIOD valid)';
	END IF;
END $$;
SELECT answer('contract', 'r.name:gold', '{"fields": {"r": {"relation": "tariff"}}}') LIKE '22023: no foreign key between "contract" and "tariff"%';

-- Without a key that holds for all rows, a page is ordered by what it shows, and reads nothing else
CREATE TABLE staff (salary int, name text, email citext, office int);
CREATE TABLE founders (id int PRIMARY KEY, name text, salary int);
CREATE TABLE advisers () INHERITS (founders);
INSERT INTO staff VALUES (9, 'b', 'b@x', 1), (1, 'a', 'a@x', 2), (5, 'a', 'A@x', 1);
INSERT INTO founders VALUES (1, 'b', 9);
INSERT INTO advisers VALUES (1, 'a', 1);
GRANT SELECT (name, email, office) ON staff TO regress_filterql_clerk;
GRANT SELECT (id, name) ON founders TO regress_filterql_clerk;
SELECT array_agg(salary) = '{1,5,9}' FROM filterql_query(NULL::staff, '', '{"fields": ["name"]}');
SET LOCAL ROLE regress_filterql_clerk;
SELECT filterql_to_query('staff', '', '{"fields": {"name": {}, "room": {"path": "office"}}}');
SELECT filterql_page('staff', '', '{"fields": ["email"]}') -> 'rows' = '[{"email": "A@x"}, {"email": "a@x"}, {"email": "b@x"}]';
SELECT filterql_page('founders', '', '{"fields": ["id", "name"]}') -> 'rows' = '[{"id": 1, "name": "a"}, {"id": 1, "name": "b"}]';
ROLLBACK;
