-- Values that 1.0 reads wrongly, in indexes that 1.0 builds
CREATE TABLE spelled AS
SELECT id::int, jsonb_build_object('v', v) AS doc FROM jsonb_array_elements('[
	"2024-01-31T23:59:59.9999999Z", "23:59:59.9999999", "2024-01-31 08:30:00 +0000 UTC",
	"2024-01-31T09:30:00+01:00[Europe/Amsterdam]", "20240131T083000Z", "2024-01-31T08:30:00,5Z", "10:00:00,5",
	["2020-01-01 00:00:00 UTC", "2030-01-01"], "infinity", "0044-03-15 BC", "12024-01-31", "NaN", "-Infinity",
	"(5,52)", "0101000020E610000000000000000014400000000000004A40",
	{"type": "Point", "coordinates": [5, 52], "crs": {"type": "name", "properties": {"name": "EPSG:3857"}}}]')
	WITH ORDINALITY e(v, id);
CREATE INDEX ON spelled USING gin (doc filterql_ops);
CREATE INDEX ON spelled USING gist (filterql_box(doc->'v'));

CREATE FUNCTION spelled_ids(filter text, type text) RETURNS int[] LANGUAGE plpgsql AS $$
DECLARE
	options jsonb := jsonb_build_object('fields', jsonb_build_object('v', jsonb_strip_nulls(jsonb_build_object('type', type))));
	result int[];
BEGIN
	EXECUTE format('SELECT array(SELECT id FROM spelled WHERE filterql_match(doc, %L, %L) ORDER BY id)', filter, options)
	INTO result;
	RETURN result;
END $$;

CREATE VIEW misread AS
SELECT * FROM (VALUES
	('v:2024-01-31', NULL, '{1,3,4,5,6}'::int[]),
	('v{from:"2024-01-31",to:"2024-01-31"}', NULL, '{1,3,4,5,6,8}'),
	('v:23:59:59.999999', NULL, '{2}'),
	('filter[v]=10:00', NULL, '{7}'),
	('v{from:"2025-01-01"}', 'timestamp', '{8,9,11}'),
	('v{to:"2000-01-01"}', 'timestamp', '{10}'),
	('v{gt:0}', 'number', '{12}'),
	('v{lt:0}', 'number', '{13}'),
	('v:inbbox:[4,51,6,53]', 'geometry', '{14,15}')) c(filter, type, wanted), spelled_ids(filter, type) found
WHERE found <> wanted;

-- Indexes on the results of functions
CREATE TABLE notes AS SELECT 'm&sup2;' AS note, '{"t": "2024-01-31T23:59:59.9999999Z"}'::jsonb AS doc;
CREATE INDEX ON notes (filterql_plain_text(note));
CREATE INDEX ON notes (filterql_eval(doc, 't:2024-01-31', '{}'));
CREATE INDEX ON notes (filterql_value(doc, 'filter[t][exists]=yes', '{}', true));

CREATE VIEW recomputed AS
SELECT (SELECT count(*) FROM notes WHERE filterql_plain_text(note) = 'm²') AS plain,
	(SELECT count(*) FROM notes WHERE filterql_eval(doc, 't:2024-01-31', '{}')) AS matching,
	(SELECT count(*) FROM notes WHERE filterql_value(doc, 'filter[t][exists]=yes', '{}', true)
		< filterql_value('{"t": "2024-02-01"}', 'filter[t][exists]=yes', '{}', true)) AS sorted;
