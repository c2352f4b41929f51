CREATE EXTENSION filterql;
CREATE EXTENSION postgis;

-- Its @@ makes the jsonpath one ambiguous, so it stays off the search path
CREATE SCHEMA jsq;
CREATE EXTENSION jsquery SCHEMA jsq;

SELECT setseed(0.42) \g /dev/null

CREATE FUNCTION pick(VARIADIC choices text[]) RETURNS text
RETURN choices[1 + floor(random() * cardinality(choices))];

CREATE TABLE items AS
SELECT id,
	pick('open', 'Open', 'complete', 'canceled', 'processing') AS status,
	floor(random() * 1000)::int AS qty,
	round((random() * 10000)::numeric, 2) AS price,
	pick('Box', 'Crate', 'Pack', 'Set', 'Roll') || ' of ' ||
		pick('nails', 'Steel screws', 'tiles', 'copper wire', 'garden hose', 'steel bolts') || ' ' ||
		floor(random() * 10000) AS name,
	'SKU-' || floor(random() * 100000) AS sku,
	pick('Köln', 'München', 'Århus', 'Łódź', 'Zürich') AS city,
	timestamptz '2020-01-01 00:00Z' + floor(random() * 1e8) * interval '1 second' AS created,
	ARRAY[pick('red', 'green', 'blue'), pick('small', 'large')] AS tags,
	random() < 0.5 AS active
FROM generate_series(1, :rows) id;
ALTER TABLE items ADD PRIMARY KEY (id);

CREATE TABLE docs AS SELECT to_jsonb(items) AS doc FROM items;

CREATE TABLE big_docs AS
SELECT doc || jsonb_build_object('notes', (SELECT jsonb_agg(md5(doc->>'id' || i)) FROM generate_series(1, 560) i)) AS doc
FROM docs LIMIT :rows / 100;

-- Orders of one to seven lines
CREATE TABLE orders AS
SELECT jsonb_build_object('id', min(id), 'city', min(city), 'created', min(created), 'lines',
	jsonb_agg(jsonb_build_object('sku', sku, 'name', name, 'status', status, 'qty', qty, 'price', price))) AS doc
FROM (SELECT *, count(*) FILTER (WHERE id % 7 = 0 OR price < 1250) OVER (ORDER BY id) AS number FROM items) numbered
GROUP BY number;

-- A double is written with 15 to 17 digits
CREATE TABLE places AS
SELECT jsonb_build_object('id', id, 'geometry', jsonb_build_object('type', 'Point', 'coordinates',
	jsonb_build_array(4 + random() * 2, 51 + random() * 2))) AS doc
FROM generate_series(1, :rows) id;

CREATE TABLE polygon AS
SELECT ST_AsText(ST_MakePolygon(ST_AddPoint(line, ST_StartPoint(line))), 6) AS wkt
FROM (SELECT ST_MakeLine(ST_Point(5 + r * cos(a), 52 + r * sin(a)) ORDER BY a) AS line
	FROM generate_series(0, 999) i,
		LATERAL (VALUES (i * pi() / 500, 0.7 + 0.1 * sin(i * pi() / 25))) v(a, r)) s;

-- Fields of 8 to 40 corners and up to a kilometre across, with all the digits of a double
CREATE TABLE parcels AS
SELECT jsonb_build_object('id', id, 'geometry', ST_AsGeoJSON(ST_MakePolygon(ST_AddPoint(line, ST_StartPoint(line))), 15)::jsonb) AS doc
FROM (SELECT id, 4 + random() * 2 AS x, 51 + random() * 2 AS y, 8 + floor(random() * 33)::int AS corners
		FROM generate_series(1, :rows / 10) id) p,
	LATERAL (SELECT ST_MakeLine(ST_Point(x + r * cos(a), y + r * sin(a)) ORDER BY a)
		FROM (SELECT 2 * pi() * i / corners AS a, 0.002 + random() * 0.003 AS r FROM generate_series(1, corners) i) v) l(line);

CREATE TABLE rules AS
SELECT filterql_parse(format('filter[qty][gt]=%s&filter[status]=%s', i - 1, status)) AS filter,
	format('$.qty > %s && $.status == "%s"', i - 1, status)::jsonpath AS path
FROM generate_series(1, 1000) i, LATERAL (SELECT (ARRAY['open', 'complete', 'canceled'])[1 + i % 3]) s(status);

CREATE TABLE few_docs AS TABLE docs LIMIT 1000;
VACUUM (FREEZE, ANALYZE);
