\pset format unaligned
\pset tuples_only on

-- Basic syntax
SELECT f('id:3');
SELECT f('state:NEW');
SELECT f('ok:false');
SELECT f('name:Washer, flat');
SELECT f('name:');
SELECT f('filter=state:used&filter=qty{gt:21}');

-- Conditions
SELECT f('qty{eq:5}');
SELECT f('qty{neq:5}');
SELECT f('qty{gt:5,lt:100}');
SELECT f('qty{gteq:20,lteq:21}');
SELECT f('qty[{lt:5},{gt:100}]');
SELECT f('mass[{gt:1,lt:50},{null:true}]');
SELECT f('name{gt:"w"}');
SELECT f('made{from:"2024-03-10",to:"2024-03-10"}');
SELECT f('made{to:"2024-03-10"}', '{"timezone": "America/New_York"}');
SELECT f('filter=made{from:"2025-01-01T08:00:00+01:00"}');
SELECT f('name{start:"hex"}');
SELECT f('name{end:"Flat"}');
SELECT f('name{contain:"c_w"}');
SELECT f('state{in:["scrap","USED"]}');
SELECT f('state{nin:["scrap","USED"]}');
SELECT f('name{null:false}');
SELECT f('name{eq:null}');
SELECT f('name{neq:null}');
SELECT f('tags{null:true}');
SELECT f('name{empty:true}');
SELECT f('name{empty:false}');

-- JSON5
SELECT f($f$qty{ /* twenty */ 'eq': 0x14, } // the end$f$);
SELECT f('qty{in:[+5,20.,.21e2,],}');
SELECT f($f$name{\u0065q:'WING\x20\NUT'}$f$);
SELECT f(E'name{eq:"WING \\\nNUT"}');
SELECT filterql_match(E'{"a": "x\u2028y"}', E'a{eq:"x\u2028y"}'), filterql_match('{"a": "xy"}', E'a{eq:"x\\\u2028y"}');

-- A bare key may be in any script, and is then an unknown operator like one in quotes
SELECT f(format('qty{%s:5}', key)) = f(format('qty{"%s":5}', key))
FROM unnest(ARRAY[E'gr\u00F6\u00DFer', E'\u7B49\u3057\u3044', E'\u00E9\\u0071']) key;
SELECT f(E'qty{eq\u00A0:5}') = '{1}';
SELECT f(E'qty{\u201Ceq\u201D:5}');

-- Errors
SELECT f('qty{}');
SELECT f('qty[]');
SELECT f('qty[{}]');
SELECT f('qty[{gt:1},5]');
SELECT f('qty{gte:5}');
SELECT f('qty{gt:5,gt:6}');
SELECT f('qty{gt:5');
SELECT f('qty{gt:5}x');
SELECT f('qty{gt:05}');
SELECT f('qty{gt:Infinity}');
SELECT f('qty{gt:null}');
SELECT f('qty{in:5}');
SELECT f('qty{null:1}');
SELECT f('name{eq:nut}');
SELECT f('name{eq:"a" /* open');
SELECT f('made{from:"10/03/2024"}');
SELECT f('qty>5');
SELECT f('qty');
