-- filterql_indexes: what it advises, and which of a table's indexes count.  test/t/024_advice.pl has the plans.
\pset format unaligned
\pset tuples_only on
CREATE SCHEMA advice;
SET search_path = advice, public;
CREATE TABLE shops (id int PRIMARY KEY, name text, parent_id int REFERENCES shops);
CREATE TABLE sales (id int PRIMARY KEY, tenant_id int, shop_id int REFERENCES shops, status varchar(20), name text, qty int,
	created timestamptz, deleted_at timestamptz, tags text[], doc jsonb);
CREATE TABLE labels (id int PRIMARY KEY, name text);
CREATE TABLE sale_labels (sale_id int REFERENCES sales, label_id int REFERENCES labels, PRIMARY KEY (sale_id, label_id));

-- Tests, the order, and what no index serves
SELECT * FROM filterql_indexes('sales', 'filter[status]=open&filter[qty][gt]=5&filter[tags]=a&filter[doc.n]=1&sort=-created');
SELECT * FROM filterql_indexes('sales', 'name{start:"a",contain:"b"}');
SELECT * FROM filterql_indexes('sales', $$$filter=status ne 'x' and qty eq id and tags/any(t: t gt 'a') and contains(doc/a,'b')$$);
SELECT * FROM filterql_indexes('sales', $$$filter=(qty eq 1 or name eq null) and (status eq 'a' or tenant_id ne 1)$$);

-- The equalities of "where" lead the order, and both directions share an index under "cursor"
SELECT DISTINCT i.* FROM unnest('{sort=created,sort=-created}'::text[]) request,
	filterql_indexes('sales', request, '{"where": {"tenant_id": 1, "deleted_at": null}, "cursor": true}') i;
SELECT * FROM filterql_indexes('sales', 'sort=-doc.price', '{"cursor": true, "user": 7, "now": "2024-01-01T00:00:00Z"}');

-- Relations: a test can start from either side, and an include or a sort only from the page's
\set related '{"fields": {"id": {}, "shop": {"relation": "shops"}, "labels": {"relation": "labels", "through": "sale_labels"}}}'
SELECT * FROM filterql_indexes('sales', 'filter[labels.name]=x', :'related');
SELECT * FROM filterql_indexes('sales', 'include=labels&sort=shop.name', :'related');
SELECT * FROM filterql_indexes('shops', 'filter[id][gt]=1', '{"fields": {"id": {"tree": {"parent": "parent_id"}}}}');

-- Views lead to their tables, unless they group, and nothing is advised where no index can be made
CREATE VIEW live AS SELECT s.id, status AS state, doc ->> 'code' AS code, shops.name AS shop, created::date AS day
FROM sales s LEFT JOIN shops ON shops.id = shop_id WHERE deleted_at IS NULL;
CREATE VIEW totals AS SELECT status, sum(qty) AS qty FROM sales GROUP BY 1;
SELECT * FROM filterql_indexes('live', 'filter[code]=a&filter[shop]=b&filter[day]=2024-01-01&sort=state,shop');
CREATE VIEW guarded WITH (security_barrier) AS TABLE sales;
CREATE VIEW sorted AS SELECT * FROM sales ORDER BY qty;
CREATE VIEW sampled AS SELECT * FROM sales TABLESAMPLE bernoulli (10);
CREATE VIEW pairs AS SELECT a.name, b.name AS parent FROM shops a JOIN shops b ON b.id = a.parent_id;
CREATE VIEW classes AS SELECT relpages FROM pg_class;
SELECT count(*) AS cases, count(i.*) AS advised FROM (VALUES ('totals', 'filter[qty]=1'), ('guarded', 'sort=name'),
	('sorted', 'sort=name'), ('sampled', 'filter[qty]=1'), ('pairs', $$$filter=name eq 'a' or parent eq 'a'$$),
	('classes', 'filter[relpages]=1'), ('live', 'filter[shop][exists]=false&sort=shop')) cases(target, request)
LEFT JOIN filterql_indexes(target::regclass, request) i ON true;

-- Beyond an outer join, an index serves only a test that the planner knows to fail on a missing row
CREATE VIEW optional AS SELECT s.qty, s.doc, upper(s.name) AS name, coalesce(s.status, '') AS above, beneath, s.tags[1] AS tag
FROM shops LEFT JOIN (SELECT *, coalesce(name, '') AS beneath FROM sales) s ON s.shop_id = shops.id;
SELECT count(*) AS cases, string_agg(request, E'\n') FILTER (WHERE wanted <> (SELECT count(*) FROM filterql_indexes('optional', request))) AS wrong
FROM (VALUES ('filter[name]=A', 1), ('filter[above]=a', 0), ('filter[beneath]=a', 0), ('filter[tag]=a', 0), ('filter[doc.a]=1', 0),
	('filter[doc.a]=1&filter[qty]=1', 2), ('$filter=doc/a eq 1 or qty eq 1', 0)) cases(request, wanted);

-- A definition holds for any value: json gets the server's cast only once an index has that
CREATE TABLE notes (body text, raw json);
INSERT INTO notes SELECT string_agg(md5(i::text), ''), '{"a": "\u0000"}' FROM generate_series(1, 1000) i;
SELECT definition FROM filterql_indexes('notes', 'filter[body][exists]=false&filter[raw.a]=x') \gexec
TRUNCATE notes;
CREATE INDEX ON notes ((raw::jsonb -> 'b'));
SELECT * FROM filterql_indexes('notes', 'filter[body][exists]=false&filter[raw.a]=x');

-- A view's cast that changes no bytes is part of the key or the predicate all the same
CREATE TABLE codes (ref oid, code varchar(9));
CREATE VIEW recast AS SELECT ref::int, code::text, code COLLATE "C" AS bytes FROM codes;
\set recast_tests 'filter[ref]=1&filter[code][exists]=false&filter[bytes][exists]=false'
SELECT definition FROM filterql_indexes('recast', :'recast_tests') \gexec
SELECT count(*) AS advised, bool_and(present) FROM filterql_indexes('recast', :'recast_tests');

-- Whether the first advice is present beside one index: each row states what it expects
CREATE FUNCTION is_present(index text, target regclass, request text, options jsonb) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	result boolean;
BEGIN
	EXECUTE 'CREATE INDEX tried ON sales ' || index;
	SELECT present INTO result FROM filterql_indexes(target, request, options);
	DROP INDEX tried;
	RETURN result;
END $$;
SELECT count(*) AS cases, string_agg(index || ' for ' || request, E'\n') FILTER (WHERE is_present(index, target::regclass, request,
	options::jsonb) IS DISTINCT FROM wanted) AS wrong
FROM (VALUES
	('(status DESC, qty)', 'sales', 'filter[status]=a', '{}', true),
	('(qty, status)', 'sales', 'filter[status]=a', '{}', false),
	('(tenant_id, status)', 'sales', 'filter[status]=a', '{"where": {"tenant_id": 1}}', true),
	('(qty) INCLUDE (status)', 'sales', 'filter[status]=a', '{}', false),
	('(status COLLATE "C")', 'sales', 'filter[status]=a', '{}', false),
	('(status)', 'sales', 'status:a', '{}', false),
	('(lower(status))', 'sales', 'status:a', '{}', true),
	('USING hash (qty)', 'sales', 'filter[qty]=1', '{}', true),
	('USING hash (qty)', 'sales', 'filter[qty][gt]=1', '{}', false),
	('(name COLLATE "C")', 'sales', 'filter[name][starts_with]=a', '{}', true),
	('USING hash (name)', 'sales', 'filter[name][starts_with]=a', '{}', false),
	('(status) WHERE deleted_at IS NULL', 'sales', 'filter[status]=a', '{}', false),
	('(status) WHERE deleted_at IS NULL', 'sales', 'filter[status]=a', '{"where": {"deleted_at": null}}', true),
	('(status) WHERE deleted_at IS NULL', 'live', 'filter[state]=a', '{}', true),
	('(created, id) WHERE tenant_id = 1', 'sales', 'sort=created', '{"where": {"tenant_id": 1}}', true),
	('(created, id) WHERE tenant_id > 0', 'sales', 'sort=created', '{"where": {"tenant_id": 1}}', false),
	('(created, id)', 'sales', 'sort=-created', '{"cursor": true}', true),
	('(qty)', 'sales', 'sort=id,qty', '{}', true),
	('(created, id)', 'sales', 'sort=-created', '{}', false),
	('(created DESC, id)', 'sales', 'sort=-created', '{}', true),
	('(created NULLS FIRST, id)', 'sales', 'sort=created', '{}', false),
	('(created)', 'sales', 'sort=created', '{}', false),
	('(created, id)', 'sales', 'sort=created', '{"where": {"tenant_id": 1}}', false),
	('(qty, tenant_id, created, id)', 'sales', 'sort=created', '{"where": {"tenant_id": 1, "qty": 2}}', true),
	('(name text_pattern_ops, id)', 'sales', 'sort=name', '{}', false),
	('USING gin (doc)', 'sales', 'filter[doc.a]=x', '{}', true),
	('USING gin (doc jsonb_path_ops)', 'sales', 'filter[doc.a][gt]=1', '{}', false),
	('USING gin (tags, doc filterql_ops)', 'sales', 'filter[doc.a][gt]=1', '{}', true)
) cases(index, target, request, options, wanted);

-- The table's own class is enough for an equality, but not with a range beside it
CREATE INDEX ON sales USING gin (doc jsonb_path_ops);
SELECT * FROM filterql_indexes('sales', 'filter[a]=x&filter[b][neq]=y', '{"document": "doc"}');
SELECT * FROM filterql_indexes('sales', 'filter[a]=x&filter[b][gt]=1', '{"document": "doc"}');

-- What is advised for a domain over an array is present once it is made
CREATE DOMAIN words AS text[];
CREATE TABLE memos (id int PRIMARY KEY, v words);
SELECT definition FROM filterql_indexes('memos', 'filter[v][exists]=false') \gexec
SELECT bool_and(present) FROM filterql_indexes('memos', 'filter[v][exists]=false');

-- A definition does not depend on how the session writes dates
CREATE FUNCTION weekday_advice() RETURNS text[] RETURN array(SELECT definition FROM filterql_indexes('sales',
	'{"filters": [{"field_id": "created", "field_type": "single_date", "match_type": "on_weekday", "weekday": "sunday"}]}', '{"timezone": "Asia/Kolkata"}'));
SELECT weekday_advice() AS usual \gset
BEGIN;
SET LOCAL DateStyle = 'SQL, DMY';
SET LOCAL TimeZone = 'America/Havana';
SELECT weekday_advice() = :'usual' AS is_the_same, :'usual' LIKE '%4714-%' AS has_a_date;
ROLLBACK;

-- Its errors are those of a page
SELECT count(*) FROM filterql_indexes('sales', NULL);
SELECT try($$SELECT filterql_indexes(NULL, '')$$);
SELECT try($$SELECT filterql_indexes('sales', 'filter[qty]=1', '{"fields": ["id"]}')$$);

SET client_min_messages = warning;
DROP SCHEMA advice CASCADE;
