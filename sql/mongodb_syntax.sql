\pset format unaligned
\pset tuples_only on

CREATE FUNCTION refusal(filter text) RETURNS text
RETURN (SELECT string_agg(format('%s at %s: %s%s', code, location, message, ' [' || hint || ']'), E'\n') FROM filterql_validate(filter, dialect => 'mongodb'));

-- The canonical form
SELECT filterql_parse(filter, 'mongodb')::text FROM unnest(ARRAY['{}', $${a: {$in: [1, null]}, /* JSON5 */ 'b.0': {$size: 0x2,},}$$,
	'{a: {$elemMatch: {b: {$mod: [2, 1]}}}}', '{a: {$elemMatch: {$regex: "^x", $options: "sui"}}}']) filter;
SELECT on_docs('part_docs', v2(node::jsonb), '{}', 'filterql') FROM unnest(ARRAY['{"field": "tags", "op": "type", "values": ["null"]}',
	'{"field": "tags", "op": "type", "values": ["list"], "stepwise": true}', '{"field": "tags", "op": "null", "stepwise": true}',
	'{"field": "qty", "op": "eq", "values": [{"field": "id"}], "stepwise": true}', '{"field": "qty", "op": "eq", "values": [1], "holds": "none_pass", "stepwise": true}',
	'{"some": "tags", "where": {"field": "qty", "up": 1, "op": "eq", "values": [1], "stepwise": true}}', '{"some": "tags", "containers": true, "where": {"and": []}}',
	'{"sql_not": {"field": "qty", "op": "gt", "values": ["5"], "stepwise": true}}']) node;

-- What is not MongoDB's
SELECT filter, refusal(filter) FROM unnest(ARRAY['[]', '{a: 1} x', '{a: 1, a: 2}', '{$or: []}', '{$and: {a: 1}}', '{$nor: [1]}', '{$orr: []}', '{$not: {a: 1}}', '{$gt: 1}',
	'{a: {$gtt: 1}}', '{a: {$gt: 1, b: 2}}', '{a: {$or: []}}', '{a: {$in: 1}}', '{a: {$in: [{$gt: 1}]}}', '{a: {$all: [1, {$elemMatch: {}}]}}', '{a: {$all: [{$elemMatch: {}}, 1]}}',
	'{a: {$not: 1}}', '{a: {$not: {}}}', '{a: {$elemMatch: []}}', '{a: {$size: -1}}', '{a: {$size: 1.5}}', '{a: {$size: "1"}}', '{a: {$mod: [2]}}', '{a: {$mod: [0.5, 0]}}',
	'{a: {$mod: [1e19, 0]}}', '{a: {$type: []}}', '{a: {$type: "text"}}', '{a: {$type: 0}}', '{a: {$type: null}}', '{a: {$options: "i"}}', '{a: {$regex: 1}}',
	'{a: {$regex: "a", $options: "g"}}', '{a: {$like: "a\\"}}', '{a: {$between: [1, "2"]}}', '{a: {$date: "soon"}}', '{a: {$date: 1e15}}', '{a: {$numberLong: 7}}',
	'{a: {$numberDouble: "NaN"}}', '{a: {$oid: "1", b: 2}}', '{a: {$gtt: 1, $ltt: 2}, $x: 1}']) filter;

-- What MongoDB has, and we do not
SELECT filter, refusal(filter) FROM unnest(ARRAY['{$where: "1"}', '{$expr: {}}', '{$jsonSchema: {}}', '{$text: {$search: "a"}}', '{a: {$bitsAllSet: 1}}', '{a: {$geoWithin: {}}}',
	'{a: {$type: 16}}', '{a: {$type: "date"}}', '{a: {$gt: [1]}}', '{a: {$binary: {}}}', '{a: [{$date: 0}]}', '{"": 1}']) filter;
SELECT pattern, refusal(jsonb_build_object('a', jsonb_build_object('$regex', pattern))::text) FROM unnest(ARRAY['(', '[a', '*', 'a**', '\y', '\u0041', '[\d-x]', '[:alpha:]', '(?z)',
	'a++', '(?>a)', '(?R)', '(?(1)a)', '(*SKIP)', '\X', '(a)+\1', '(?:(a))\1', '(a\b)\1', '(a)|\1', '(a*)\1', '(a)(b)\1\2', '(a)(?i)\1', '(a)\1\1\1\1\1', '(?<n>a)\k<n>', 'a(?i)[à-é]', 'a{256}']) pattern;

-- The keys of an object are in jsonb's order: the shorter first
SELECT filterql_parse('{a: {ab: 1, z: 2, "": 3, abc: 4, é: 5, a: 6, aa: 7}}', 'mongodb');

-- Limits
SELECT coalesce(regexp_replace(refusal(filter), ' at \d*', ''), 'fine') FROM unnest(ARRAY[
	repeat('{$nor: [{a: 1}, ', 31) || '{b: 1}' || repeat(']}', 31), repeat('{$nor: [{a: 1}, ', 40) || '{b: 1}' || repeat(']}', 40), repeat('{$and: [', 100000),
	'{a: ' || repeat('{$elemMatch: ', 64) || '{$eq: 1}' || repeat('}', 65), '{a: ' || repeat('[', 100) || repeat(']', 100) || '}',
	'{$or: [' || repeat('{a: 1},', 10000) || ']}', '{$or: [' || repeat('{a: 1},', 10001) || ']}', '{a: {$in: [' || repeat('1,', 100001) || ']}}',
	'{a: {$all: [' || repeat('{$elemMatch: {}},', 5001) || ']}}', '{"a' || repeat('.0', 8) || '": 1}', '{"a' || repeat('.0', 8) || '": {$elemMatch: {"0": 1}}}',
	'{a: {$regex: "' || repeat('a', 4097) || '"}}', '{a: {$regex: "' || repeat('(', 100) || '"}}']) filter;

-- "auto" takes an object with an operator, which 1.0 refused, and names the dialect for the others
SELECT request, filterql_dialect(request) FROM unnest(ARRAY['{"qty": {"$gt": 5}}', '{"$or": [{"qty": 5}]}', $${qty: {'$gt': 5}}$$, '{qty: {$gt: 5}}', '/parts?filter={"id":{"$oid":"1"}}&skip=1',
	'{"qty": 5}', '{"name": "$gt: 5"}', '{"$Part": {"AND": [{"Field": "name", "Operator": "EQ", "Value": "\"$gt\": 5"}]}}', '{"filters": [], "$schema": 1}', 'limit=1&sort=id']) request;
SELECT request, f(request) FROM unnest(ARRAY['{"qty": {"$gt": 21}}', '{"qty": 5}', 'skip=1']) request;
SELECT f('{"qty": {"$gte": 0}}', '{"where": "{\"state\": {\"$eq\": \"used\"}}"}'), f('{$or: [{}], $comment: 1}', '{"require_filter": true}');

SELECT f(request, '{}', 'mongodb') FROM unnest(ARRAY['/* why? */ {qty: 5}', E'// a=b\n{qty: 5}', '//host/parts?filter={qty:5}']) request;

-- Pages and discovery
SELECT request, page_of('parts', request, '{"page_size": {"default": 2, "max": 4}}', 'mongodb') FROM unnest(ARRAY['{ok: true}', 'filter={ok:false}&sort=-qty&skip=1', 'limit=0', 'limit=5',
	'skip=-1', 'sort=ok,-id&limit=3', 'filter={ok:true}&filter={id:{$gt:1}}', 'offset=1']) request;
SELECT answer('parts', 'filter={id:1}&fields=name,spec.finish', '{}', 'mongodb');
SELECT field, operators FROM filterql_fields('parts', '{"fields": {"qty": {}, "ok": {}, "tags": {}, "spec": {"operators": ["eq", "exists"]}}}', 'mongodb');
