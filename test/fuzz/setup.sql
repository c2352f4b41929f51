CREATE EXTENSION filterql;
CREATE FUNCTION filterql_fuzz(text, text, regclass, jsonb, jsonb, jsonb) RETURNS int
	AS '$libdir/filterql' LANGUAGE C STRICT;

CREATE TYPE mood AS ENUM ('sad', 'ok');
CREATE TYPE pair AS (x int, y text);
CREATE TABLE t (
	id int PRIMARY KEY, up int REFERENCES t, a text, b numeric, c timestamptz, d date, e text[],
	f boolean, g point, h time, i interval, j jsonb, k mood, l uuid, m money, n real, o inet,
	p pair, q pair[], r char(3), s smallint[], "1" text, "2" int[], "3" timestamp
);

CREATE FUNCTION fuzz(target text, arguments text) RETURNS int
RETURN filterql_fuzz(target, arguments, 't',
	'{"id": 1, "a": "Ab c", "b": "12.50", "c": "2024-03-31T00:00:00Z", "d": "2024-02-29", "e": ["x", 1, null],
	  "f": true, "g": {"type": "Point", "coordinates": [1, 1]}, "h": "10:12", "j": {"k": [{"l": 2}]},
	  "created_on_utc": "2024-01-01 00:00:00",
	  "fields": [{"field_id": 1, "field_type": "multi_text", "values": [{"value": "<p>a &amp; b</p>"}]},
	             {"field_id": 2, "values": [{"value": {"id": 1, "text": "x"}}]},
	             {"field_id": 3, "values": [{"start_date": "2024-02-29"}]}]}',
	'{"timezone": "America/Havana", "user": 1, "cursor": true, "geometry": "g", "datetime": "c", "where": {"id": [1, null]}, "search": {"words": "all"}}',
	'{"fields": {"a": {"list": true, "completed": ["x"], "ignore_accents": true}, "b": {"type": "number", "values": [1, 12.5]}, "c": {"type": "timestamp"},
	  "d": {"type": "date"}, "e": {"array": true, "type": "text", "same_element": true}, "f": {"type": "boolean"},
	  "g": {"x": "b", "y": "n"}, "h": {"type": "time"}, "l": {"type": "uuid"}, "j": {"path": "j.k.l"},
	  "id": {"tree": {"parent": "up"}}, "k": {"keys": ["id", "a"]}, "1": {"operators": ["eq"]}, "2": {},
	  "up": {"relation": "t"}, "s": {"relation": "t", "on": {"id": "up"}, "same_element": true, "fields": ["a", "j"]}}}');
