-- One copy of the documents for each index
CREATE TABLE ours AS TABLE docs;
CREATE TABLE by_jsquery AS TABLE docs;
CREATE TABLE by_core AS TABLE docs;
VACUUM (FREEZE, ANALYZE) ours, by_jsquery, by_core;

INSERT INTO results
SELECT 'GIN: build time', 'jsquery', a.ms, b.ms, a.ms / b.ms, 1
FROM built('CREATE INDEX ours_idx ON ours USING gin (doc filterql_ops)') a(ms),
	built('CREATE INDEX jsquery_idx ON by_jsquery USING gin (doc jsq.jsonb_path_value_ops)') b(ms);
CREATE INDEX ON by_core USING gin (doc jsonb_path_ops);

INSERT INTO results
SELECT 'GIN: size (in MB, not ms)', 'jsquery', a / 2 ^ 20, b / 2 ^ 20, a::numeric / b, 1
FROM pg_relation_size('ours_idx') a, pg_relation_size('jsquery_idx') b;

\set range 'price{gteq:5000,lt:5009}'
CALL compare('GIN: equality without case, 0.001%', 'our scan', 0.02,
	matching('ours', 'sku:sku-4242'), matching('docs', 'sku:sku-4242'));
CALL compare('GIN: prefix, 0.1%', 'our scan', 0.02,
	matching('ours', 'sku{start:"sku-424"}'), matching('docs', 'sku{start:"sku-424"}'));
CALL compare('GIN: one day of timestamps, 0.09%', 'our scan', 0.02,
	matching('ours', 'created:2021-03-04'), matching('docs', 'created:2021-03-04'));
CALL compare('GIN: equality and a wide range, 0.001%', 'our scan', 0.02,
	matching('ours', 'sku:eq:"sku-4242";qty:gt:100'), matching('docs', 'sku:eq:"sku-4242";qty:gt:100'));
CALL compare('GIN: number range, 0.09%', 'our scan', 0.02, matching('ours', :'range'), matching('docs', :'range'));
CALL compare('GIN: number range, 0.09%', 'jsonpath', 0.02,
	matching('ours', :'range'), counting('by_core', $$doc @@ '$.price >= 5000 && $.price < 5009'$$));
CALL compare('GIN: number range, 0.09%', 'jsquery', 1.5, matching('ours', :'range'),
	counting('by_jsquery', $$doc OPERATOR(jsq.@@) 'price ($ >= 5000 AND $ < 5009)'::jsq.jsquery$$), rounds => 51);

-- A table that has only the server's own index.  A customer has about 200 documents, and an article about ten.
CREATE TABLE purchases AS SELECT doc || jsonb_build_object('customer', 'c' || floor(random() * :rows / 1000)) AS doc FROM docs LIMIT :rows / 5;
CREATE INDEX ON purchases USING gin (doc jsonb_path_ops);
VACUUM (FREEZE, ANALYZE) purchases;

CALL compare('jsonb_path_ops: exact equality, 0.1%', '@>', 1.5,
	matching('purchases', 'filter[customer]=c77'), counting('purchases', $$doc @> '{"customer": "c77"}'$$), rounds => 501);
CALL compare('jsonb_path_ops: exact equality, 0.001%', '@>', 1.5,
	matching('by_core', 'filter[sku]=SKU-4242'), counting('by_core', $$doc @> '{"sku": "SKU-4242"}'$$), rounds => 501);
