-- ShipStream, on a table
SELECT id, name, status, weight FROM orders o
WHERE filterql_match(o, 'filter=status:open&filter=weight[{gt:1,lt:5},{null:true}]') LIMIT 3;

-- Oro
SELECT id, name, tags FROM orders o
WHERE filterql_match(o, 'filter[id]=5..15&filter[name][starts_with]=Box&filter[tags]=gift,express');

-- KIX
SELECT id, created FROM orders o WHERE filterql_match(o,
  '{"Order": {"AND": [{"Field": "created", "Operator": "LT", "Value": "2024-01-01 00:00:00 +1h", "Type": "DATETIME"}]}}');

-- Tape, with a field id mapped to a column
SELECT count(*) FROM orders o WHERE filterql_match(o,
  '{"filters": [{"field_id": "7", "field_type": "single_date", "match_type": "on_weekday", "weekday": "sunday"}]}',
  '{"fields": {"7": {"path": "created"}}}');

-- DD-ECO, on jsonb
SELECT id, doc FROM samples WHERE filterql_match(doc, 'location:eq:"pond 7";value:gt:4,000');

-- A filter as SQL text
SELECT filterql_to_sql('filter=status:open&filter=name{contain:"50%"}&filter=id{gt:1.5}', target => 'orders');

-- A constant filter becomes plain conditions, which ordinary indexes serve
EXPLAIN (COSTS OFF) SELECT * FROM orders o WHERE filterql_match(o, 'status:on hold');

-- A polygon, served by GiST
SELECT id, doc->'geometry' AS geometry FROM samples
WHERE filterql_match(doc, 'geometry:inpolygon:[5,52,5.015,52,5,52.03]');

EXPLAIN (COSTS OFF) SELECT id FROM samples
WHERE filterql_match(doc, 'geometry:inpolygon:[5,52,5.015,52,5,52.03]');

-- A whole list endpoint, with an allow-list
SELECT filterql_page('orders', '?filter[status]=open&sort=-id&page[size]=2', '{"fields": ["id", "status"]}');

-- What is wrong with a request
SELECT code, message, hint FROM filterql_validate('stauts:eq:"open";weight:gtt:5', target => 'orders');
