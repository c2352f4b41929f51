\pset format unaligned
\pset tuples_only on

-- Do just the first of two lists of values match, by every route and through the index?
CREATE TABLE mongo_samples (id int, doc jsonb);
CREATE TABLE indexed_samples (LIKE mongo_samples);
CREATE INDEX ON indexed_samples USING gin (doc filterql_ops);
CREATE FUNCTION splits(filter text, matching jsonb, others jsonb, options jsonb DEFAULT '{}') RETURNS text LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
	wanted text := array(SELECT generate_series(1, jsonb_array_length(matching)));
	got text[];
BEGIN
	DELETE FROM mongo_samples;
	DELETE FROM indexed_samples;
	INSERT INTO mongo_samples SELECT id, CASE value WHEN '"absent"' THEN '{}' ELSE jsonb_build_object('a', value) END
	FROM jsonb_array_elements(matching || others) WITH ORDINALITY e (value, id);
	INSERT INTO indexed_samples TABLE mongo_samples;
	got := ARRAY[on_docs('mongo_samples', filter, options, 'mongodb'), on_docs('indexed_samples', filter, options, 'mongodb')];
	RETURN CASE WHEN wanted = ALL (got) THEN 'ok' ELSE format('DIFFER: %s gives %s', filter, got) END;
END $$;

-- Each value is that of the key "a"
SELECT splits(filter, matching::jsonb, others::jsonb), count(*) FROM (VALUES
	('{a: 1}', '[1, 1.0, [2, 1]]', '["1", true, [[1]], {"a": 1}, null, "absent"]'),
	('{a: [1, 2]}', '[[1, 2], [[1, 2], 3]]', '[[2, 1], [1, 2, 3], [[[1, 2]]], 1]'),
	('{a: {x: 1, y: [2]}}', '[{"y": [2], "x": 1}, [{"x": 1, "y": [2]}]]', '[{"x": 1}, {"x": 1, "y": 2}, {"x": 1, "y": [2], "z": null}]'),
	('{a: {x: 1, $gt: 2}}', '[{"x": 1, "$gt": 2}]', '[{"x": 1}, 3]'),
	('{a: null}', '[null, "absent", [1, null]]', '[[], [[null]], 0, "", false, {}]'),
	('{a: {$ne: null}}', '[[], [[null]], 0]', '[null, "absent", [1, null]]'),
	('{a: {$gte: null}}', '[null, "absent"]', '[0, []]'),
	('{a: {$lt: null}}', '[]', '[null, "absent", 0]'),
	('{"a.b": null}', '[1, "absent", {}, {"b": null}, [{"b": 1}, {}]]', '[[], [1], [null], [[{}]], [{"b": []}], [{"b": 1}, 2]]'),
	('{"a.b": 1}', '[{"b": [1]}, [{"b": 2}, {"b": [3, 1]}]]', '[[[{"b": 1}]], [{"b": [[1]]}]]'),
	('{"a.b.c": 1}', '[{"b": {"c": 1}}]', '[{"b.c": 1}]'),
	('{"a.0": 1}', '[[1], {"0": [1]}, [2, {"0": 1}]]', '[[[1]], [2, 1], 1]'),
	('{"a.0": null}', '[[null], [1, {}], 1]', '[[], [1], [[null]], [{"0": 1}]]'),
	('{"a.1.b": 1}', '[[0, {"b": 1}], [0, [{"b": 1}]], {"1": {"b": 1}}]', '[[{"b": 1}], [0, [[{"b": 1}]]]]'),
	('{"a.01": 1}', '[{"01": 1}]', '[[0, 1]]'),
	('{"a.": 1}', '[{"": 1}]', '[1]'),
	('{"a.0": {$gt: 1, $lt: 5}}', '[[3, 9], {"0": 3}, [0, {"0": 9}]]', '[[0, 3], [9]]'),
	('{a: {$gt: 1, $lt: 5}}', '[3, [0, 9]]', '[1, 5, "3", [[3]], true]'),
	('{a: {$gt: "Z"}}', '["a", "é", "Za"]', '["Z", "A", "2024-01-01", 100]'),
	('{a: {$lt: "2024-01-31T12:00:00Z"}}', '["2024-01-31T11:00:00-05:00", ""]', '["2024-01-31T13:00:00+05:00"]'),
	('{a: {$gt: false}}', '[true]', '[false, 1, "true"]'),
	('{a: {$in: [1, "x", null, [2], {b: 3}]}}', '[1, ["x"], "absent", [2], [{"b": 3}]]', '[2, "1", []]'),
	('{a: {$nin: [1, null]}}', '[2, []]', '[[2, 1], "absent"]'),
	('{a: {$all: [1, [2], null]}}', '[[null, [2], 1]]', '[[1, [2]], [1, 2, null]]'),
	('{a: {$all: [1]}}', '[1, [1, 2]]', '[[]]'),
	('{a: {$all: []}}', '[]', '[[], [1], "absent"]'),
	('{a: {$exists: true}}', '[null, [], {}]', '["absent"]'),
	('{"a.b": {$exists: 0}}', '[[], [{}], 1]', '[[{}, {"b": null}]]'),
	('{a: {$type: "array"}}', '[[], [1]]', '[1, {}, "absent"]'),
	('{a: {$type: [10, "bool", 3]}}', '[null, [false], {}]', '[1, "true", [], [[null]], "absent"]'),
	('{a: {$size: 2}}', '[[1, [2, 3]], [null, null]]', '[[[1, 2]], "ab", {"x": 1, "y": 2}]'),
	('{"a.b": {$size: 0}}', '[[{"b": [1]}, {"b": []}]]', '[[], [{"b": [[]]}]]'),
	('{a: {$mod: [-3.9, -1.2]}}', '[-1, -4.9, [0, -7]]', '[2, "-1", [[-1]]]'),
	('{a: {$mod: [2, 0]}}', '[0.5, -9223372036854775808, 9007199254740994]', '[9223372036854775808, 9007199254740993, 1e308, false]'),
	('{a: {$elemMatch: {$gt: 1, $lt: 5}}}', '[[0, 3]]', '[[0, 9], 3, [[3]]]'),
	('{a: {$elemMatch: {$ne: 1}}}', '[[1, 2], [[1]], [null]]', '[[1], [], 2]'),
	('{a: {$elemMatch: {$elemMatch: {$eq: 1}}}}', '[[[1]]]', '[[1], [[[1]]]]'),
	('{a: {$elemMatch: {x: 1, y: 2}}}', '[[{"x": [1], "y": 2}]]', '[[{"x": 1}, {"y": 2}], {"x": 1, "y": 2}, [[{"x": 1, "y": 2}]]]'),
	('{a: {$elemMatch: {x: {$ne: 1}}}}', '[[{}], [[{"x": 1}]]]', '[[2], [null], [{"x": 1}]]'),
	('{a: {$elemMatch: {"0": 1}}}', '[[[1]], [[[1]]], [{"0": 1}]]', '[[1], [[{"0": 1}]]]'),
	('{a: {$elemMatch: {$or: [{x: 1}, {y: 2}]}}}', '[[{"y": 2}]]', '[[{"y": 1}]]'),
	('{a: {$elemMatch: {}}}', '[[{}], [[]]]', '[[1], {}]'),
	('{"a.0": {$elemMatch: {x: 1}}}', '[[[{"x": 1}]], {"0": [{"x": 1}]}]', '[[{"x": 1}]]'),
	('{a: {$all: [{$elemMatch: {x: 1}}, {$elemMatch: {$type: "string"}}]}}', '[[{"x": 1}, "s"]]', '[[{"x": 1}], ["s"]]'),
	('{a: {$not: {$gt: 1, $lt: 5}}}', '["absent", 9, "3"]', '[3, [0, 9]]'),
	('{$nor: [{a: 1}, {a: {$size: 0}}], $comment: {$where: 1}}', '[2, "absent"]', '[1, []]'),
	('{a: {$between: [1, 5]}}', '[1, 5, [9, 3]]', '[[0, 9], "3"]'),
	('{a: {$like: "a_\\%%"}}', '["ab%", ["ab%c"]]', '["Ab%", "abc"]'),
	('{a: {$ilike: "é%"}}', '["École"]', '["ecole", 1]'),
	('{a: {$date: "2024-02-01T00:00:00Z"}}', '["2024-02-01T01:00:00+01:00", ["2024-02-01 00:00"]]', '[1706745600000, "2024-02-01T00:00:01Z"]'),
	('{a: {$gt: {$date: "2024-02-01"}}}', '["2024-02-01T00:00:01Z"]', '["2024-02-01T00:00:00Z", "x"]'),
	('{a: {$date: -1}}', '["1969-12-31T23:59:59.999Z"]', '[-1]'),
	('{a: {$in: [{$numberLong: "9007199254740993"}, {$oid: "65b0"}, [{$numberDouble: "1.5E+1"}]]}}', '[9007199254740993, "65b0", [15]]', '[9007199254740992, 15]')
) cases (filter, matching, others) GROUP BY 1;

-- Patterns are PCRE's
SELECT splits(jsonb_build_object('a', jsonb_build_object('$regex', pattern, '$options', flags))::text, matching::jsonb, others::jsonb), count(*) FROM (VALUES
	('^ab', '', '["abc", ["x", "ab"]]', '["Ab", "cab", "a b", [["ab"]]]'), ('^ab?c', '', '["ac", "abc"]', '["ab"]'), ('^ab|c', '', '["xc"]', '["xab"]'),
	('^a(?#x)*b', '', '["b"]', '["cb"]'), ('^ab', 'm', '["x\nab"]', '["x\rab"]'), ('^AB', 'i', '["abc"]', '["xab"]'), ('^É', 'iu', '["école"]', '["ecole"]'),
	('^12', '', '["12", "12.5"]', '[12]'), ('^a%_', '', '["a%_"]', '["abc"]'), ('^a b # c', 'x', '["ab"]', '["a b"]'), ('[ ]', 'x', '[" "]', '["a"]'),
	('a$', '', '["a\n"]', '["a\r\n", "a\n\n"]'), ('a.b', '', '["a\rb"]', '["a\nb"]'), ('a..b', 's', '["a\r\nb"]', '["a\nb"]'),
	('^\w\d\s$', '', '["a1 "]', '["é1 ", "a٣ ", "a1\u00a0"]'), ('\bcaf\b', '', '["café"]', '["cafe"]'), ('(*UCP)^\w\b', 'i', '["é"]', '["éa"]'),
	('^[\W1]$', 'i', '["1", "-"]', '["k", "S"]'), ('^[^[:^alpha:]b]$', '', '["a"]', '["b", "é", "1"]'), ('[]a][[&]', '', '["]&", "a["]', '["a]"]'),
	('(?i:é[a-c])d', '', '["ÉBd"]', '["ÉBD"]'), ('a(?-i)b', 'i', '["Ab"]', '["AB"]'), ('\Qa.\E+\x41\012', '', '["a..A\n"]', '["abA\n"]'), ('a{x}', '', '["a{x}"]', '["a"]'),
	('(*UCP)^[[:punct:]]+$', '', '["$+«"]', '["é"]'), (E'^a\u2028b', 'x', '["ab"]', '["a\u2028b"]'),
	('(?<=a)b(?!c)', '', '["ab"]', '["abc", "b"]'), ('\b(\w+) \1\b', 'i', '["so the The end"]', '["the then"]'), ('(a)(.)\2{2}1', '', '["abbb1"]', '["abb1"]')
) cases (pattern, flags, matching, others) GROUP BY 1;

-- The rows by every route, typed and as jsonb, if they are those of a condition written by hand.  NULL is a missing key.
CREATE TYPE crate_size AS (side int, marks text[]);
CREATE TABLE crates (LIKE parts, uid uuid, one crate_size, many crate_size[]);
INSERT INTO crates SELECT *, CASE id WHEN 1 THEN 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid END, CASE WHEN id < 3 THEN (id, '{}')::crate_size END,
	CASE id WHEN 1 THEN ARRAY[(1, '{a,b}'), (NULL, '{c}')]::crate_size[] WHEN 2 THEN ARRAY[(2, '{b}')::crate_size] END FROM parts;
UPDATE crates SET tags = '{zinc,NULL}', code = '2024-03-10T12:00:00Z' WHERE id = 7;
CREATE TABLE crate_docs AS SELECT id, jsonb_strip_nulls(to_jsonb(crates)) AS doc FROM crates;
CREATE FUNCTION mq(filter text, by_hand text, options jsonb DEFAULT '{}') RETURNS text
RETURN (SELECT checked(typed || coalesce(E'\njsonb: ' || nullif(untyped, typed), ''), by_hand, 'crates')
	FROM on_rows('crates', filter, options, 'mongodb') typed, on_docs('crate_docs', filter, options, 'mongodb') untyped);

SELECT filter, mq(filter, by_hand) FROM (VALUES
	('{qty: {$gt: 5.5, $ne: 21}}', 'qty > 5 AND qty <> 21'), ('{qty: {$nin: [5, "20", true, [21]]}}', 'qty IS DISTINCT FROM 5'), ('{state: "new"}', 'id = 1'),
	('{ok: {$in: [1, "true"]}}', 'false'), ('{ok: {$gt: false}}', 'ok'), ('{qty: null}', 'qty IS NULL'), ('{qty: {$exists: true}}', 'qty IS NOT NULL'),
	('{qty: {$type: "null"}}', 'false'), ('{qty: {$type: "number"}, made: {$type: "string"}, ok: {$type: 8}}', 'id <> 6'), ('{one: {$type: "object"}}', 'id < 3'),
	('{qty: {$regex: "5"}}', 'false'), ('{name: {$size: 0}}', 'false'), ('{name: {$not: {$mod: [2, 0]}}}', 'true'), ('{qty: {$elemMatch: {$gt: 0}}}', 'false'),
	('{mass: {$mod: [2, 0]}}', 'trunc(mass) % 2 = 0'), ('{uid: "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"}', 'id = 1'), ('{due: {$gte: "2024-03-11"}}', $$due >= '2024-03-11'$$),
	('{made: {$lt: {$date: 1710115200000}}}', $$made < '2024-03-11Z'$$), ('{code: {$gt: {$date: "2024-03-10"}}}', 'id = 7'),
	('{tags: "steel"}', $$'steel' = ANY (tags)$$), ('{tags: ["steel", "zinc"]}', 'id = 1'), ('{tags: {$ne: ["zinc", "steel"]}}', 'true'), ('{sizes: [3.0, 4]}', 'id = 3'),
	('{tags: []}', 'id = 5'), ('{tags: null}', 'id IN (6, 7)'), ('{tags: {$type: "string"}}', 'cardinality(tags) > 0'), ('{tags: {$size: 2}}', 'cardinality(tags) = 2'),
	('{"tags.1": "zinc"}', 'id = 1'), ('{"tags.1": {$exists: true}}', 'cardinality(tags) > 1'), ('{sizes: {$gt: 8, $lt: 10}}', 'id IN (1, 4)'),
	('{sizes: {$elemMatch: {$gt: 8, $lt: 10}}}', 'id = 4'), ('{tags: {$elemMatch: {$eq: null}}}', 'id = 7'), ('{tags: {$elemMatch: {}}}', 'false'),
	('{"one.side": 2}', 'id = 2'), ('{"many.0.marks.1": "b"}', 'id = 1'), ('{"many.side": null}', 'id <> 2'), ('{many: {$elemMatch: {side: null, marks: "c"}}}', 'id = 1'),
	('{"spec.holes.1.mm": 3}', 'id = 3'), ('{spec: {}}', 'id IN (4, 7)'), ('{spec: {$exists: false}}', 'id = 6'), ('{"spec.finish": "$1"}', 'id = 5'),
	('{$or: [{qty: 5}, {"spec.size": {mm: 20}}]}', 'id < 3')) cases (filter, by_hand);
SELECT mq('{state: "new", name: {$regex: "^wing"}}', 'id = 2', '{"case_sensitive": false}'), mq('{name: {$regex: "^wing", $options: "i"}}', 'id = 2', '{"case_sensitive": true}');
SELECT on_rows('crates', filter, '{}', 'mongodb') FROM unnest(ARRAY['{uid: "x"}', '{uid: {$regex: "^a"}}', '{made: {gte: 1}}', '{"name.0": "H"}', '{"tags.x": 1}', '{tags: {$elemMatch: {x: 1}}}']) filter;

-- An item at a position has its array's type and collation, and counts from 0 wherever the array starts
CREATE TYPE ripeness AS ENUM ('green', 'ripe', 'brown');
CREATE DOMAIN fruit_codes AS char(4)[];
CREATE TABLE fruits (id int, stages ripeness[], codes fruit_codes, prices money[], names text[] COLLATE "en-x-icu", picked timestamptz[], grid int[], sizes int2[]);
INSERT INTO fruits VALUES (1, '{brown}', '{ab}', '{3}', '{B}', '{}', '[5:6]={1,2}', '{1}'), (2, '{green,brown}', '{b,ab}', '{0,3}', '{A}', '{2024-01-31Z}', '{{1,2}}', NULL);
SELECT filter, checked(on_rows('fruits', filter, '{}', 'mongodb'), 'id = 1', 'fruits'),
	checked(on_rows('fruits', filter, '{"fields": ["stages", "codes", "prices", "names", "picked", "grid", "sizes"]}', 'mongodb'), 'id = 1', 'fruits')
FROM unnest(ARRAY['{"stages.0": {$gt: "ripe"}}', '{"codes.0": "ab"}', '{"codes.0": {$in: ["ab", []]}}', '{"prices.0": {$gt: 0}}', '{prices: {$type: "number", $size: 1}}',
	'{"names.0": {$gt: "aa"}}', '{picked: []}', '{"grid.1": 2}', '{"grid.0": {$ne: [1, 2]}}', '{"grid.0": 1, "grid.999999999": {$exists: false}}']) filter;
SELECT checked(on_rows('fruits', format('{sizes: {$ne: [%s]}}', repeat('1,', 20000)), '{}', 'mongodb'), 'true', 'fruits'),
	checked(on_rows('fruits', format('{$and: [%s]}', repeat('{"names.0": {$ilike: "b"}},', 100)), '{}', 'mongodb'), 'id = 1', 'fruits'),
	on_rows('fruits', '{"stages.0": "blue"}', '{"fields": {"stages": {"values": true}}}', 'mongodb');

-- Without a target
SELECT filter, checked(outcome('crates', format('filterql_to_sql(%L, dialect => ''mongodb'')', filter), true), by_hand, 'crates') FROM (VALUES
	('{qty: {$gt: 20}, state: "used"}', 'id IN (3, 7)'), ('{qty: null}', 'id = 6'), ('{qty: {$type: "number"}}', 'id <> 6'), ('{tags: {$type: "null"}}', 'id = 7'),
	('{tags: {$all: ["zinc"], $size: 2}}', 'id IN (1, 7)'), ('{sizes: {$elemMatch: {$gt: 10}}}', 'id = 2'), ('{sizes: [3, 4]}', 'id = 3'), ('{qty: {$mod: [7, 0]}}', 'qty % 7 = 0'),
	('{"spec.holes": {$elemMatch: {mm: 3}}}', 'id = 3'), ('{made: {$gte: {$date: "2024-03-11"}}}', 'id IN (3, 7)')) cases (filter, by_hand);

-- The allow-list.  A position is free where the field is allowed, but is then no key.
SELECT filter, splits(filter, matching::jsonb, others::jsonb, options::jsonb) FROM (VALUES
	('{"a.0": 1}', '[[1]]', '[{"0": 1}, [2, {"0": 1}]]', '{"fields": ["a"]}'),
	('{"a.0": 1}', '[[1], {"0": 1}]', '[[2, 1]]', '{"fields": ["a", "a.0"]}'),
	('{"a.1.x": 1}', '[[0, {"x": 1}]]', '[{"1": {"x": 1}}, [{"x": 1}]]', '{"fields": ["a.x"]}'),
	('{"a.2024.x.0": 1}', '[{"2024": {"x": [1]}}]', '[{"x": [1]}]', '{"fields": ["a.x", "a.2024.x"]}'),
	('{"items.0.code": 1}', '[[{"x": 1}]]', '[[{}, {"x": 1}]]', '{"fields": {"items.code": {"path": "a.x"}}}'),
	('{"a.0.b": {$elemMatch: {"x.1": 2}}}', '[[{"b": [{"x": [1, 2]}]}]]', '[[{}, {"b": [{"x": [1, 2]}]}], [{"b": [{"x": {"1": 2}}]}]]', '{"fields": ["a.b.x"]}'),
	('{a: {$elemMatch: {x: {$ne: 1}}}}', '[[{}]]', '[[1]]', '{"fields": ["a.x"]}'),
	('{dotted: 1}', '[{"b.c": 1}]', '[{"b": {"c": 1}}]', '{"fields": {"dotted": {"path": ["a", "b.c"]}}}'),
	('{a: {$gt: 5}}', '["7", 7]', '["x"]', '{"fields": {"a": {"type": "number"}}}'),
	('{"a.x": 1, "a.y": 2}', '[[{"x": 1, "y": 2}]]', '[[{"x": 1}, {"y": 2}]]', '{"fields": {"a": {"same_element": true}, "a.x": {}, "a.y": {}}}')) cases (filter, matching, others, options);
SELECT filter, f(filter, '{"fields": {"spec.holes.mm": {}, "tags": {}, "qty": {"operators": ["eq"], "values": [21]}, "sizes": {"operators": ["eq", "exists"]}}}', 'mongodb') FROM unnest(ARRAY[
	'{"spec.holes.0.mm": 2, "tags.1": "wire", qty: 21, sizes: {$ne: null}}', '{"spec.holes": {$elemMatch: {mm: 2}}}', '{"spec.holes": {$elemMatch: {x: 2}}}', '{"spec.holes.0.x": 2}',
	'{"spec.holes.0": {mm: 2}}', '{"spec.holes": {$size: 2}}', '{"spec.holes": {$type: "array"}}', '{"spec.holes": {$exists: true}}', '{"spec.holes": {$elemMatch: {$eq: {mm: 2}}}}',
	'{spec: {holes: []}}', '{name: {$all: []}}', '{name: {$gt: null}}', '{qty: 20}', '{qty: {$mod: [2, 1]}}', '{qty: {$type: "number"}}', '{qty: null}', '{sizes: {$size: 2}}',
	'{"sizes.0": {$gt: 1}}', '{sizes: {$elemMatch: {$gt: 1}}}']) filter;

-- Relations.  With no related row, a field is missing.
CREATE TABLE shelves (id int PRIMARY KEY, label text);
CREATE TABLE tins (id int PRIMARY KEY, shelf_id int REFERENCES shelves, colour text, litres int, x float8, y float8);
INSERT INTO shelves VALUES (1, 'top'), (2, NULL), (3, 'bare');
INSERT INTO tins VALUES (1, 1, 'red', 1, 5, 52), (2, 1, NULL, 5, NULL, NULL), (3, 2, 'red', 5, NULL, NULL), (4, NULL, 'blue', 1, NULL, NULL);
SELECT filter, page_of('shelves', filter, '{"fields": {"id": {}, "tins": {"relation": "tins"}}}', 'mongodb') FROM unnest(ARRAY['{"tins.colour": "red", "tins.litres": 5}',
	'{tins: {$elemMatch: {colour: "red", litres: 5}}}', '{"tins.colour": null}', '{"tins.colour": {$exists: true}}', '{"tins.colour": {$ne: "red"}}', '{tins: {$size: 2}}',
	'{tins: {$exists: false}}', '{tins: {$all: [1, 2]}}', '{"tins.0.colour": "red"}', '{tins: {$ne: []}}']) filter;
SELECT filter, page_of('tins', filter, '{"fields": {"id": {}, "shelf": {"relation": "shelves"}, "at": {"x": "x", "y": "y"}, "key": {"keys": ["id", "litres"]}}}', 'mongodb')
FROM unnest(ARRAY['{"shelf.label": null}', '{"shelf.label": {$ne: null}}', '{shelf: null}', '{at: {$exists: true}}', '{key: "id=2;litres=5"}']) filter;
