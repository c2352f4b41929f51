-- The recipe's endpoint, on a table in which one tenant has nine rows in ten
CREATE TABLE makers AS SELECT id, md5(id::text) AS name FROM generate_series(1, :rows / 100) id;
CREATE TABLE listings AS
SELECT items.*, CASE WHEN id % 10 > 0 THEN 1 ELSE id % 1000 END AS tenant_id, 1 + id::bigint * 7919 % (:rows / 100) AS maker_id
FROM items;
CREATE TABLE wide_listings AS SELECT items.*, to_jsonb(items) AS doc, repeat(md5(name), 10) AS notes FROM items;
CREATE TABLE big_listings AS SELECT (doc ->> 'id')::int AS id, (doc ->> 'qty')::int AS qty, doc FROM big_docs;
ALTER TABLE makers ADD PRIMARY KEY (id);
ALTER TABLE listings ADD PRIMARY KEY (id), ADD FOREIGN KEY (maker_id) REFERENCES makers;
ALTER TABLE wide_listings ADD PRIMARY KEY (id);
ALTER TABLE big_listings ADD PRIMARY KEY (id);
CREATE INDEX ON listings (tenant_id, created, id);
VACUUM (FREEZE, ANALYZE) makers, listings, wide_listings, big_listings;

\set options '{"where": {"tenant_id": 1}, "cursor": true, "total": "none", "fields": {"id": {}, "name": {}, "status": {}, "price": {}, "created": {}, "maker": {"relation": "makers", "fields": ["name"]}}}'
\set listed 'SELECT t.id, t.name, status, price, created FROM listings t'

CREATE FUNCTION paged(target text, request text, options jsonb) RETURNS text
RETURN format('SELECT filterql_page(%L, %L, %L, ''oro'') -> ''rows''', target, request, options);

CREATE FUNCTION by_hand(query text) RETURNS text RETURN format('SELECT jsonb_agg(s) FROM (%s) s', query);

CALL compare('page: unindexed sort', 'SQL', 1.2, paged('listings', 'sort=name&page[size]=20', :'options'),
	by_hand(:'listed' || ' WHERE tenant_id = 1 ORDER BY name, id LIMIT 20'), rounds => 15);
CALL compare('page: offset of 90%', 'SQL', 1.2,
	paged('listings', 'page[size]=20&page[number]=' || :rows * 9 / 200, :'options'),
	by_hand(:'listed' || ' WHERE tenant_id = 1 ORDER BY id LIMIT 20 OFFSET ' || :rows * 9 / 10 - 20), rounds => 15);
CALL compare('page: wide rows', 'SQL', 1.2, paged('wide_listings', 'sort=qty&page[size]=100', '{"total": "none"}'),
	by_hand('SELECT * FROM wide_listings ORDER BY qty, id LIMIT 100'), rounds => 15);
CALL compare('page: toasted rows of 20 kB, a hundredth as many', 'SQL', 1.2,
	paged('big_listings', 'sort=qty&page[size]=20', '{"total": "none"}'),
	by_hand('SELECT * FROM big_listings ORDER BY qty, id LIMIT 20'), rounds => 51);
CALL compare('page: sort by a related field', 'LEFT JOIN', 1.3, paged('listings', 'sort=maker.name&page[size]=20', :'options'),
	by_hand(:'listed' || ' LEFT JOIN makers m ON m.id = maker_id WHERE tenant_id = 1 ORDER BY m.name, t.id LIMIT 20'), rounds => 15);

-- The column can be null, which in ascending order leaves two ranges after the cursor
CREATE FUNCTION deep_cursor(sort text, options jsonb, depth int) RETURNS text
RETURN filterql_page('listings', format('sort=%s&limit=1&offset=%s', sort, depth), options, 'kix') ->> 'next_cursor';

SELECT deep_cursor('created', :'options', :rows * 9 / 10 - 100) AS up, deep_cursor('-created', :'options', :rows * 9 / 10 - 100) AS down \gset
CALL compare('page: after a cursor at 90%, ascending', 'the first page', 1.5,
	paged('listings', 'sort=created&page[size]=20&cursor=' || :'up', :'options'),
	paged('listings', 'sort=created&page[size]=20', :'options'), same => false, rounds => 501);
CALL compare('page: after a cursor at 90%, descending', 'the first page', 1.5,
	paged('listings', 'sort=-created&page[size]=20&cursor=' || :'down', :'options'),
	paged('listings', 'sort=-created&page[size]=20', :'options'), same => false, rounds => 501);
CALL compare('page: the first, from an index', 'SQL', NULL, paged('listings', 'sort=-created&page[size]=20', :'options'),
	by_hand(:'listed' || ' WHERE tenant_id = 1 ORDER BY created DESC, id DESC LIMIT 20'), rounds => 501);
DROP FUNCTION deep_cursor;
DROP TABLE listings, wide_listings;

-- Documents, with the index that filterql_indexes advises beside one made by hand
CREATE TABLE doc_listings AS SELECT (doc ->> 'id')::int AS id, doc FROM docs;
ALTER TABLE doc_listings ADD PRIMARY KEY (id);
CREATE INDEX ON doc_listings (((doc ->> 'price')::numeric), id);
\set options '{"document": "doc", "cursor": true, "total": "none"}'
SELECT definition FROM filterql_indexes('doc_listings', 'sort=-price', :'options') WHERE NOT present \gexec
VACUUM (FREEZE, ANALYZE) doc_listings;

CALL compare('page: documents by a jsonb field, from the advised index', 'SQL', 2,
	paged('doc_listings', 'sort=-price&page[size]=20', :'options'),
	$$SELECT jsonb_agg(doc) FROM (SELECT doc FROM doc_listings ORDER BY (doc ->> 'price')::numeric DESC, id DESC LIMIT 20) s$$,
	rounds => 501);
DROP TABLE doc_listings;
