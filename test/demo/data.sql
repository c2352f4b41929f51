CREATE EXTENSION filterql;

CREATE TABLE orders (
	id int PRIMARY KEY,
	name text,
	status text,
	weight numeric,
	tags text[],
	created timestamptz
);

INSERT INTO orders
SELECT i,
	(ARRAY['Box of nails', 'Suitcase', 'Garden hose', 'Box of tiles', 'Desk lamp'])[1 + i % 5] || ' ' || i,
	CASE WHEN i % 1000 = 0 THEN 'On hold' ELSE (ARRAY['open', 'complete', 'canceled'])[1 + i % 3] END,
	CASE WHEN i % 7 > 0 THEN round(i * 37 % 900 / 10.0, 1) END,
	(ARRAY['fragile', 'gift', 'express', 'bulky'])[1 + i % 4:2 + i % 4],
	timestamptz '2024-01-01 00:00Z' + i * interval '20 minutes'
FROM generate_series(1, 20000) i;

CREATE INDEX ON orders (lower(status));

CREATE TABLE samples (id int PRIMARY KEY, doc jsonb NOT NULL);

INSERT INTO samples
SELECT i, jsonb_build_object(
	'location', 'Pond ' || i % 2000,
	'value', i * 53 % 5000,
	'geometry', jsonb_build_object('type', 'Point', 'coordinates',
		jsonb_build_array(round(4 + i % 200 / 100.0, 2), round(51 + i / 200 / 50.0, 2))))
FROM generate_series(1, 20000) i;

CREATE INDEX ON samples USING gin (doc filterql_ops);
CREATE INDEX ON samples USING gist (filterql_box(doc->'geometry'));
ANALYZE;
