\pset format unaligned
\pset tuples_only on

-- Operators
SELECT f(kix('state', 'EQ', '"NEW"'));
SELECT f(kix('state', 'EQ', '"new"'), '{"case_sensitive": true}');
SELECT f(kix('state', 'NE', '"new"'));
SELECT f(kix('qty', 'LT', '20', '{"Type": "NUMERIC"}'));
SELECT f(kix('qty', 'lte', '"20"', '{"type": "numeric"}'));
SELECT f(kix('qty', 'GT', '21', '{"Type": "NUMERIC"}'));
SELECT f(kix('qty', 'GTE', '21', '{"Type": "NUMERIC"}'));
SELECT f(kix('qty', 'IN', '[0, "5"]'));
SELECT f(kix('qty', 'IN', '[]'));
SELECT f(kix('name', 'CONTAINS', '"% Z"'));
SELECT f(kix('name', 'STARTSWITH', '"w"'));
SELECT f(kix('name', 'ENDSWITH', '"_WIRE"'));
SELECT f(kix('name', 'LIKE', '"*n*t"'));
SELECT f(kix('name', 'LIKE', '"wing*"'));
SELECT f(kix('name', 'LIKE', '"wing"'));
SELECT f(kix('name', 'EQ', 'null'));
SELECT f(kix('name', 'NE', 'null'));
SELECT f(kix('tags', 'EMPTY', '1'));
SELECT f(kix('tags', 'EMPTY', 'false'));
SELECT f(kix('ok', 'EQ', '1'));
SELECT f(kix('big', 'EQ', '9007199254740993'));

-- Negation is the exact complement; NE on an array needs an element that differs
SELECT f(kix('qty', 'GT', '21', '{"Type": "NUMERIC", "Not": "1"}'));
SELECT f(kix('qty', '!IN', '[0, 5]'));
SELECT f(kix('qty', '!IN', '[0, 5]', '{"Not": true}'));
SELECT f(kix('tags', 'NE', '"steel"'));
SELECT f(kix('tags', 'EQ', '"steel"', '{"Not": 1}'));

-- Another field is data, never a pattern
SELECT f(kix('name', 'STARTSWITH', '"$code"'));
SELECT f(kix('name', 'ENDSWITH', '"$code"'));
SELECT f(kix('name', 'CONTAINS', '"$code"'));
SELECT f(kix('name', 'LIKE', '"$code"'));
SELECT f(kix('name', 'NE', '"$code"'));
SELECT f(kix('qty', 'IN', '"$sizes"'));
SELECT f(kix('mass', 'GT', '"$qty"', '{"Type": "NUMERIC"}'));
SELECT f(kix('made', 'EQ', '"$due"', '{"Type": "DATE"}'));
SELECT f(kix('spec.size.mm', 'EQ', '"$qty"'));
SELECT f(kix('spec.size.mm', 'IN', '"$sizes"'));
SELECT f(kix('spec.finish', 'EQ', '"$$1"'));
SELECT f(kix('spec.finish', 'IN', '["$1"]'));

-- Dates
SELECT f(kix('made', 'EQ', '"2024-03-10"', '{"Type": "DATE"}'));
SELECT f(kix('made', 'EQ', '"2024-03-10 15:00:00"', '{"Type": "DATE"}'), '{"timezone": "Europe/Berlin"}');
SELECT f(kix('made', 'GT', '"2024-03-10 00:00:00"', '{"Type": "DATETIME"}'));
SELECT f(kix('made', 'LT', '"2024-03-05 00:00:00 +1w -2d"', '{"Type": "DATETIME"}'));
SELECT f(kix('made', 'GTE', '"-90m"', '{"Type": "DATETIME"}'), '{"now": "2024-03-11T01:00:00Z"}');
SELECT f(kix('due', 'EQ', '"-1Y +1M"', '{"Type": "DATE"}'), '{"now": "2025-01-31T12:00:00Z"}');
SELECT f(kix('made', 'LT', '"+0s"', '{"Type": "DATETIME"}'));

-- Lists, objects and parameters
SELECT f('{"P": {"and": [{"field": "qty", "Operation": "GT", "value": 5, "type": "NUMERIC"}], "OR": [{"Field": "state", "Operator": "EQ", "Value": "new"}, {"Field": "ok", "Operator": "EQ", "Value": true}]}}');
SELECT f('{"OR": [{"Field": "id", "Operator": "EQ", "Value": 4}]}');
SELECT f('?filter=' || kix('state', 'EQ', '"used"') || '&search=' || kix('id', 'NE', '3') || '&limit=Part:5');
\set two '{"A": {"AND": [{"Field": "id", "Operator": "EQ", "Value": 1}]}, "B": {"AND": [{"Field": "id", "Operator": "EQ", "Value": 2}]}}'
SELECT f(:'two', '{"object": "b"}');
SELECT f(:'two', '{"object": "C"}');
SELECT f(:'two');

-- Errors
SELECT f(kix('qty', 'LT', '5'));
SELECT f(kix('qty', 'CONTAINS', '5', '{"Type": "NUMERIC"}'));
SELECT f(kix('name', 'GT', '5', '{"Type": "NUMERIC"}'));
SELECT f(kix('qty', 'STARTWITH', '5'));
SELECT f(kix('qty', 'EQ', '5', '{"Type": "NUMBER"}'));
SELECT f(kix('qty', 'EQ', '5', '{"Not": "maybe"}'));
SELECT f(kix('qty', 'EQ', '5', '{"Nor": true}'));
SELECT f(kix('qty', 'EQ', '5', '{"value": 6}'));
SELECT f(kix('qty', 'EQ', '[5]'));
SELECT f(kix('qty', 'IN', '5'));
SELECT f(kix('qty', 'IN', '[null]'));
SELECT f(kix('name', 'EQ', '"$"'));
SELECT f(kix('due', 'EQ', '"11/03/2024"', '{"Type": "DATE"}'));
SELECT f(kix('due', 'EQ', '"+9999Y"', '{"Type": "DATE"}'));
SELECT f('{"P": {"AND": []}}');
SELECT f('{"P": {}}');
SELECT f('{}');
SELECT f('{"P": {"AND": [{"Operator": "EQ", "Value": 1}]}}');
SELECT f('{"P": {"AND": [{"Field": "id", "Operator": "EQ"}]}}');
SELECT f('{"P": {"AND": [{"Field": "id", "Operator": "EQ", "Value": 1}]}]');
SELECT f('{"P": {"AND": [{"Field": "id", "Operator": "EQ", "Value": 1}]}} x');
SELECT f('{"P": {"AND": [{"Field": "id", "Field": "qty", "Operator": "EQ", "Value": 1}]}}');
SELECT f($f${"P": {"AND": [{"Field": "name", "Operator": "EQ", "Value": "a\u0000"}]}}$f$);
SELECT f($f${"P": {"AND": [{"Field": "name", "Operator": "EQ", "Value": "a\ud800"}]}}$f$);
SELECT f($f${"P": {"AND": [{"Field": "name", "Operator": "EQ", "Value": "a\uZZZZ"}]}}$f$);
