\pset format unaligned
\pset tuples_only on

CREATE TABLE assorted AS SELECT id, doc FROM jsonb_array_elements('[
	{"a": 5}, {"a": "5"}, {"a": 5.0}, {"a": true}, {"a": "true"}, {"a": null}, {}, {"a": [5, "x"]}, {"a": []}, {"a": {"k": 1}},
	{"a": [{"k": 1.0}, [5, "x"]]}, {"a": "2024-03-10T12:00:00Z"}, {"a": [null]}, {"a": 12, "b": "12"}, {"a": 12, "b": 12.0}]')
	WITH ORDINALITY AS e(doc, id);
CREATE FUNCTION docs_give(node jsonb, ids int[]) RETURNS text RETURN checked(on_docs('assorted', v2(node)), format('id = ANY (%L)', ids), 'assorted');
CREATE FUNCTION strictly(subject jsonb, op text, value jsonb) RETURNS jsonb RETURN test(subject, op, value, '{"strict": true}');

-- A strict test converts nothing
SELECT docs_give(test(fld('a'), 'eq', '5'), '{1,2,3,8,11}');
SELECT docs_give(strictly(fld('a'), 'eq', '5'), '{1,3,8,11}');
SELECT docs_give(strictly(fld('a'), 'eq', '"5"'), '{2}');
SELECT docs_give(strictly(fld('a'), 'eq', 'true'), '{4}');
SELECT docs_give(strictly(fld('a'), 'gt', 'false'), '{4}');
SELECT docs_give(strictly(fld('a'), 'lt', '"6"'), '{2,12}');
SELECT docs_give(test(fld('a'), 'eq', '"2024-03-10"'), '{12}');
SELECT docs_give(strictly(fld('a'), 'eq', '"2024-03-10"'), '{}');
SELECT docs_give(test(fld('a'), 'eq', fld('b')), '{14,15}');
SELECT docs_give(strictly(fld('a'), 'eq', fld('b')), '{15}');
SELECT docs_give(test(fn('add', fld('a'), '1'), 'eq', '6'), '{1,2,3,8,11}');
SELECT docs_give(strictly(fn('add', fld('a'), '1'), 'eq', '6'), '{1,3,8,11}');

-- On a column, a literal of another type matches nothing
SELECT parts_give(strictly(fld('qty'), 'eq', '["5", 20]'), 'qty = 20');
SELECT parts_give(strictly(fld('code'), 'ge', '"w"'), $$code >= 'w'$$);
SELECT parts_give(strictly(fld('ok'), 'eq', '"true"'), 'false');

-- A JSON literal is the whole value, or an item of it
SELECT docs_give(test(fld('a'), 'eq', '{"json": [5, "x"]}'), '{8,11}');
SELECT docs_give(test(fld('a'), 'eq', '{"json": ["x", 5]}'), '{}');
SELECT docs_give(test(fld('a'), 'eq', '{"json": {"k": 1}}'), '{10,11}');
SELECT docs_give(test(fld('a'), 'eq', '{"json": []}'), '{9}');
SELECT docs_give(test(fld('a'), 'eq', '{"json": null}'), '{6,13}');
SELECT docs_give(test(fld('a'), 'eq', '[{"json": []}, "true"]'), '{4,5,9}');
SELECT docs_give(test(fld('a'), 'all', '[{"json": {"k": 1}}, {"json": [5, "x"]}]'), '{11}');
SELECT parts_give(test(fld('sizes'), 'eq', '{"json": [8, 10]}'), $$sizes = '{8,10}'$$);
SELECT parts_give(test(fld('spec'), 'eq', '{"json": {}}'), $$spec = '{}'$$);
SELECT parts_give(test(fld('spec.size'), 'eq', '{"json": {"mm": 8.0}}'), 'id = 1');
SELECT f(v2(test(fld('made'), 'eq', '{"json": []}')));
SELECT f(v2(test(fld('spec'), 'gt', '{"json": []}')));
SELECT f(v2(test(fld('spec'), 'eq', '{"json": 5}')));

-- It needs the whole field
SELECT f(v2(test(fld('spec'), 'eq', '{"json": {}}')), '{"fields": ["spec.finish"]}');
