-- 1. A client's filter picks rows.  This one is OData.
SELECT id, name, weight, tags FROM orders o
WHERE filterql_match(o, $$?$filter=id lt 15 and startswith(name,'Box') and tags/any(t: t eq 'gift')$$);

-- 2. One filter in several of the eight dialects, each as the SQL that it comes to
SELECT dialect, filterql_to_sql(filter, dialect => dialect, target => 'orders') AS sql FROM (VALUES
  ('odata',   $$status eq 'open' and weight gt 10$$),
  ('cql2',    $$status = 'open' AND weight > 10$$),
  ('mongodb', '{"status": "open", "weight": {"$gt": 10}}'),
  ('oro',     'filter[status]=open&filter[weight][gt]=10'),
  ('ddeco',   'status:eq:"open";weight:gt:10')) filters (dialect, filter);

-- 3. A client's text stays a value
SELECT filterql_to_sql($$filter[name]=x' OR 1=1 --$$, target => 'orders');

-- 4. The planner sees plain conditions, so ordinary indexes serve them
EXPLAIN (COSTS OFF) SELECT * FROM orders o WHERE filterql_match(o, 'status:on hold');

-- 5. On jsonb, a GIN index serves ranges and a GiST index serves areas.  This is CQL2.
SELECT id, doc->'value' AS value, doc #> '{geometry,coordinates}' AS place FROM samples
WHERE filterql_match(doc, 'value > 300 AND S_INTERSECTS(geometry, BBOX(5, 52, 5.01, 52.02))', dialect => 'cql2');

-- 6. A whole list endpoint: only the allowed fields, within a fixed scope, with a cursor
SELECT * FROM jsonb_each(filterql_page('orders', '?$filter=weight gt 80&$orderby=weight desc&$top=2&$count=true',
  '{"fields": ["id", "weight"], "where": {"status": "open"}, "cursor": true}'));

-- 7. The indexes that a request needs
SELECT definition, serves FROM filterql_indexes('orders', '?filter[tags]=gift&sort=-created');

-- 8. What is wrong with a request
SELECT code, message, hint FROM filterql_validate('?$filter=stauts eq 1&$top=5000', target => 'orders');

-- 9. Alerts: which stored filters does a new document match?
CREATE TABLE alerts (name text, filter filterql);
CREATE INDEX ON alerts USING gin (filter) WITH (fastupdate = off);
INSERT INTO alerts VALUES
  ('high', '{"value": {"$gt": 4000}}'), ('low', '?$filter=value lt 100'), ('pond 7', 'location:eq:"pond 7"');
SELECT name FROM alerts WHERE filterql_match('{"location": "Pond 7", "value": 4424}'::jsonb, filter);
