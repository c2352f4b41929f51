\pset format unaligned
\pset tuples_only on

-- The rows of parts by every route, typed and as jsonb, if they are those of a condition written by hand
CREATE FUNCTION od(filter text, by_hand text, options jsonb DEFAULT '{}') RETURNS text RETURN checked(f(filter, options, 'odata'), by_hand);
CREATE FUNCTION od_rows(filter text, by_hand text, options jsonb DEFAULT '{}', source text DEFAULT 'parts') RETURNS text
RETURN checked(on_rows(source, filter, options, 'odata'), by_hand, source);

-- Comparisons are never unknown
SELECT od(filter, by_hand) FROM (VALUES
	('qty eq 20', 'qty = 20'), ('qty ne 20', 'qty IS DISTINCT FROM 20'), ('20 lt qty', 'qty > 20'),
	('not (qty ge 20)', 'qty < 20 OR qty IS NULL'), ('qty eq null', 'qty IS NULL'), ('null ne qty', 'qty IS NOT NULL'),
	('qty ge null', 'false'), ('not (qty lt null)', 'true'), ('null eq null', 'true'),
	('qty eq mass', 'qty IS NOT DISTINCT FROM mass'), ('qty ne mass', 'qty IS DISTINCT FROM mass'), ('qty le mass', 'qty <= mass'),
	('length(state) eq length(code)', 'length(state) IS NOT DISTINCT FROM length(code)'),
	('qty eq 1 div 0', 'qty IS NULL'), ('qty add null eq null', 'true'), ('concat(name,null) ne code', 'code IS NOT NULL'),
	('qty in (5,null, 21)', 'qty IN (5, 21) OR qty IS NULL'), ('not (qty in (5))', 'qty IS DISTINCT FROM 5'),
	('not qty in ()', 'true'), ('state in ["new",''used'']', $$state IN ('new', 'used')$$), ('null in (1,null)', 'true'),
	('state gt ''scrap''', $$state > 'scrap'$$)) cases (filter, by_hand);

-- A function of null, and a boolean that is null, are unknown
SELECT od(filter, by_hand) FROM (VALUES
	('ok', 'ok'), ('not ok', 'NOT ok'), ('not not ok', 'ok'), ('ok ne true', 'ok IS NOT TRUE'), ('(not ok) eq null', 'ok IS NULL'),
	('not contains(name,''n'')', $$name NOT LIKE '%n%'$$), ('contains(name,''n'') ne true', $$(name LIKE '%n%') IS NOT TRUE$$),
	('contains(name,''n'') eq null', 'name IS NULL'), ('not contains(name,code)', 'strpos(name, code) = 0'),
	('not (ok and qty gt 5)', 'NOT (ok AND coalesce(qty > 5, false))'), ('not (ok or qty gt 5)', 'NOT (ok OR coalesce(qty > 5, false))'),
	('ok eq (qty gt 5)', 'ok IS NOT DISTINCT FROM coalesce(qty > 5, false)'),
	('ok eq startswith(code,''w'')', $$ok IS NOT DISTINCT FROM code LIKE 'w%'$$),
	('ok gt false', 'ok'), ('ok le true', 'ok IS NOT NULL'), ('ok gt true', 'false'), ('(ok or null) in (null)', 'ok IS NOT TRUE'),
	('not null', 'false'), ('not (null and false)', 'true'), ('not endswith(name,null)', 'false')) cases (filter, by_hand);

-- Precedence
SELECT od(filter, by_hand) FROM (VALUES
	('qty eq 20 or qty eq 21 AND ok', 'qty = 20 OR qty = 21 AND ok'), ('qty gt 5 eq mass lt 50', '(qty > 5) = (mass < 50) OR id = 6'),
	('qty sub 10 sub 5 eq 5', 'qty = 20'), ('qty add 2 mul 3 Eq 11', 'qty = 5'), ('-qty add 25 eq 5', 'qty = 20'),
	('not ok eq true', 'NOT ok'), ('not(qty eq 5)and(ok)', 'ok AND qty <> 5')) cases (filter, by_hand);

-- Text
SELECT od(filter, by_hand) FROM (VALUES
	($$state eq 'new'$$, $$state = 'new'$$), ($$tolower(state) eq 'new'$$, $$lower(state) = 'new'$$), ($$tolower(state) eq 'New'$$, 'false'),
	($$toupper(state) eq toupper('new')$$, $$upper(state) = 'NEW'$$), ($$name eq 'D''Arcy \ pin; a:b'$$, 'id = 4'),
	($$contains(name,'_')$$, $$strpos(name, '_') > 0$$), ($$substringof('NUT',name) eq true$$, $$name LIKE '%NUT%'$$),
	($$startswith('hexagon',code)$$, $$code = 'hex'$$), ($$endswith(name,'')$$, 'name IS NOT NULL'),
	($$indexof(name,'bolt') eq 4$$, 'id = 1'), ($$indexof(name,'t') eq -1$$, $$name NOT LIKE '%t%'$$),
	($$substring(name,5,3) eq 'NUT'$$, 'id = 2'), ($$substring(name,99) eq ''$$, 'name IS NOT NULL'),
	($$trim(concat(' ',code)) eq code$$, 'true'), ($$length('abc') eq length(code)$$, 'length(code) = 3'),
	($$state eq Shop.State'used'$$, $$state = 'used'$$), ($$spec/size/mm gt 10$$, 'id = 2')) cases (filter, by_hand);
SELECT od($$state eq 'NEW'$$, $$lower(state) = 'new'$$, '{"case_sensitive": false}');

-- Patterns are ECMAScript's
SELECT pattern, array(SELECT to_json(value) FROM unnest(ARRAY['ab', E'ab\n', 'é1', 'a-b', '[&', 'a{,}', E'\u00a0', E'a\x0bb', '٣']) value
	WHERE filterql_match(jsonb_build_object('a', value), format('matchesPattern(a,''%s'')', pattern), '{}', 'odata'))
FROM unnest(ARRAY['b$', '^\w+$', '\d', '\b1', 'a\Bb', '^a.b$', '^\s$', '^[^\S]$', '^[\W]+$', '^[\w-.]{3}$', '^[[&&]+$', 'a{,}', '[]', 'b[^]',
	'\v', '\u00e9|\x2d', '^\p{L}\d', '(?<n>a)(?<!b)\u{62}']) pattern;
SELECT pattern, array(SELECT value FROM unnest('{ask,ASK,a_k,a-k}'::text[]) value
	WHERE filterql_match(jsonb_build_object('a', value), format('matchesPattern(a,''%s'')', pattern), '{"case_sensitive": false}', 'odata'))
FROM unnest(ARRAY['[\W_]', '^[^\W_]+$', '[\\W]', 'a[\W-k]k']) pattern;
SELECT od($$not matchespattern(name,'^[A-Z]\w+\b ')$$, $$name !~ '^[A-Z]\w+ '$$);
SELECT f(format('matchespattern(name,''%s'')', pattern), '{}', 'odata') FROM unnest(ARRAY['\Aa', '(?i)a', '(a)\1', '[a', '\x4', 'a**']) pattern;

-- Numbers.  A column's type says whether div is whole, and in jsonb the number's spelling.
SELECT od(filter, by_hand) FROM (VALUES
	('qty div 2 eq 10', 'qty IN (20, 21)'), ('qty divby 2 eq 10.5', 'qty = 21'), ('qty div 2.0 eq 10.5', 'qty = 21'),
	('qty div 2e0 eq 10.5', 'qty = 21'), ('qty div 2M eq 10.5M', 'qty = 21'), ('qty div 2L eq 10', 'qty IN (20, 21)'),
	('qty div round(2.4) eq 10.5', 'qty = 21'), ('(qty add 1) div (5 div 2) eq 10', 'qty = 20'),
	('mass div 5 eq 2.5', 'mass = 12.5'), ('mass mod 3 eq -1', 'mass = -4'), ('100 div qty eq null', 'qty = 0 OR qty IS NULL'),
	('round(mass) eq 13', 'mass = 12.5'), ('round(-mass) eq -13', 'mass = 12.5'), ('floor(mass) eq ceiling(mass)', 'mass IN (0, -4) OR id = 6'),
	('big eq 9007199254740993', 'id = 2'), ('qty eq +005', 'qty = 5')) cases (filter, by_hand);
SELECT f('mass div 8 eq -0.5', '{}', 'odata');
SELECT od_rows('mass div spec/size/mm gt 0.6', 'id = 2'), od_rows('qty div spec/size/mm eq 0', 'id = 1');
SELECT checked(outcome('parts', filterql_to_sql(filter, dialect => 'odata')), by_hand) FROM (VALUES ('qty div 2 eq 10', 'qty IN (20, 21)'),
	('50 div qty eq 2', 'qty IN (20, 21)'), ('(qty add 1) div 2 eq 10', 'qty = 20'), ('qty div 2.0 eq 10', 'qty = 20')) cases (filter, by_hand);

-- Dates, times and durations
SELECT od(filter, by_hand, '{"now": "2024-03-11T06:00:00Z", "timezone": "Europe/Amsterdam"}') FROM (VALUES
	('made eq 2024-03-10T01:00+01:00', 'id = 1'), ('made eq 2024-03-10', 'id IN (1, 4)'), ($$made eq datetime'2024-03-10T00:30:00'$$, 'id = 4'),
	('due ge 2024-12-31', 'id IN (3, 7)'), ('year(made) eq 2024 and day(made) eq 11', 'id IN (2, 3)'), ('time(made) lt 00:45', 'id = 4'),
	('date(made) eq date(now())', 'id IN (2, 3)'), ('due eq date(now())', 'id = 2'), ('year(due) ne year(now())', 'id >= 5'),
	($$due eq date(now()) sub duration'PT1H'$$, 'id = 1'), ($$due eq 2024-03-10 add duration'P1DT23H'$$, 'id = 2'),
	($$made gt now() sub duration'PT6H0.5S'$$, 'id IN (3, 7)'), ($$made ge now() add -duration'PT6H0.5S'$$, 'id IN (2, 3, 7)'),
	($$made ge now() sub 'PT3H' sub duration'PT1H' mul 3$$, 'id IN (3, 7)'), ($$made add duration'PT0.5S' eq 2024-03-11T00:00Z$$, 'id = 2'),
	($$duration'P1D' add made eq 2024-03-11$$, 'id IN (1, 4)'), ($$hour(made add duration'P30D') eq 2$$, 'id IN (1, 3)'),
	($$due add duration'P1DT12H' eq 2024-03-01$$, 'id = 4'), ($$due sub duration'PT1S' lt date(made)$$, 'id IN (1, 2, 4, 5, 7)'),
	($$now() sub made gt duration'P1D'$$, 'id IN (1, 4, 5)'), ($$duration'P100D' lt due sub date(made)$$, 'id = 3'),
	('23:00 eq 23:00:00 and ok', 'ok'),
	($$due sub due eq duration'PT0S'$$, 'due IS NOT NULL'), ($$made add duration'PT1H' eq null$$, 'id = 6')) cases (filter, by_hand);

-- A date is its whole day on either side, also where there is no field
SELECT day, instant, (SELECT string_agg(DISTINCT od(format(filter, day, instant), by_hand, '{"now": "2024-03-10T09:00:00Z", "timezone": "Europe/Amsterdam"}'), ' ')
	FROM unnest(ARRAY['%s eq %s', '%2$s eq %1$s', '%s ge %s', '%2$s le %1$s', 'not (%s lt %s)', 'not (%2$s gt %1$s)']) filter)
FROM unnest(ARRAY['2024-03-10', $$2024-03-09 add duration'P1D'$$, 'date(now())']) day,
	(VALUES ('now()', 'true'), ('2024-03-10T22:59:59Z', 'true'), ('2024-03-10T23:00:00Z', 'false'), ($$now() add duration'PT1H'$$, 'true')) instants (instant, by_hand);
SELECT od('2024-03-10 in (2024-03-09,2024-03-10T10:00:00Z)', 'true');

-- A sum that its type cannot hold has no value, and a timestamp without a zone moves on its own clock
CREATE TABLE ends (id int, at timestamptz, local timestamp, day date, span interval, key uuid);
INSERT INTO ends VALUES (1, '294276-12-31 12:00Z', '294276-12-31 12:00', '5874897-12-31', '1 day 2 hours', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'),
	(2, '4714-11-24 12:00Z BC', '4714-11-24 12:00 BC', '4714-11-24 BC', '-0.5 seconds', NULL),
	(3, 'infinity', 'infinity', 'infinity', NULL, NULL), (4, '2024-03-30 11:00Z', '2024-03-30 12:00', '2024-10-27', '0', NULL);
SET TimeZone = UTC;
CREATE TABLE end_docs AS SELECT id, to_jsonb(ends) AS doc FROM ends;
RESET TimeZone;
SELECT od_rows(filter, by_hand, options, 'ends'), checked(on_docs('end_docs', filter, options, 'odata'), by_hand, 'ends')
FROM (VALUES ($$at add duration'P1D' eq null$$, 'id = 1'), ($$local sub duration'P1D' eq null$$, 'id = 2'),
	($$day add duration'P1D' eq null$$, 'id = 1'), ($$day sub duration'PT1H' eq null$$, 'id = 2'),
	($$hour(at add duration'P1D') eq 13$$, 'id = 4'), ($$hour(local add duration'P1D') eq 12$$, 'id IN (2, 4)'),
	($$day add duration'P1D' eq 2024-10-28$$, 'id = 4'), ('key eq A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', 'id = 1'),
	($$key in (guid'A0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',null)$$, 'true')) cases (filter, by_hand),
	jsonb('{"timezone": "Europe/Amsterdam", "fields": {"at": {"type": "timestamp"}, "local": {"type": "timestamp"}, "day": {"type": "date"}, "key": {}}}') options;
SELECT od_rows(filter, by_hand, '{}', 'ends') FROM (VALUES ($$span eq duration'PT26H'$$, 'id = 1'), ($$span gt 'PT1H'$$, 'id = 1'),
	($$span in (duration'-PT0.5S',duration'P0D')$$, 'id IN (2, 4)'), ($$span gt duration'P2D' div 2$$, 'id = 1')) cases (filter, by_hand);

-- A difference is exact, also of dates.  The clocks go forward in the night of 31 March.
CREATE TABLE stays (id int, a date, b date, local timestamp, y timestamptz, z timestamptz);
INSERT INTO stays VALUES (1, '2024-03-30', '2024-03-31', '2024-03-30 12:00', '2024-03-30 11:00Z', '2024-03-31 10:00Z'),
	(2, '2024-03-30', '2024-03-30', '2024-03-30 12:00', '2024-03-30 04:00Z', '2024-03-30 04:00:00.5Z'),
	(3, '2024-03-30', 'infinity', NULL, '-infinity', 'infinity');
CREATE TABLE stay_docs AS SELECT id, to_jsonb(stays) AS doc FROM stays;
SELECT filter, od_rows(filter, by_hand, options, 'stays'), checked(on_docs('stay_docs', filter, options, 'odata'), by_hand, 'stays')
FROM (VALUES ($$b sub a lt duration'PT36H'$$, 'id < 3'), ($$b sub a ge duration'PT36H'$$, 'false'), ($$b sub a eq duration'PT12H'$$, 'false'),
	($$b sub a lt duration'PT12H'$$, 'id = 2'), ($$b sub a ne duration'P1D'$$, 'id > 1'), ($$y sub a eq duration'PT5H'$$, 'id = 2'),
	($$z sub y eq duration'PT23H'$$, 'id = 1'), ($$z sub local eq duration'P1D'$$, 'id = 1'), ($$y sub z eq duration'-PT0.5S'$$, 'id = 2'),
	($$b sub 2024-03-29 gt duration'PT36H'$$, 'id = 1'), ($$2024-01-02 sub '2024-01-01' eq duration'PT47H'$$, 'false'),
	($$z sub 2024-03-30T11:00Z eq duration'PT23H'$$, 'id = 1'), ($$now() sub b eq duration'PT36H30M'$$, 'id = 1'),
	($$now() sub b gt duration'P1D'$$, 'id < 3'), ($$now() sub date(z) lt duration'P2D'$$, 'id = 1'),
	($$now() sub z lt duration'P2D'$$, 'id = 1'), ($$y sub now() lt duration'PT0S'$$, 'id < 3'), ($$not (now() sub y gt duration'P2D')$$, 'id <> 2'),
	($$now() sub z eq duration'PT24H30M'$$, 'id = 1'), ($$2024-03-31T12:00:00 sub local eq duration'P1D'$$, 'id < 3'),
	('b sub a eq null', 'id = 3'), ('b sub a gt z sub y', 'id = 1'), ('id sub 1 gt 2 sub id', 'id > 1'), ($$z sub y gt 'PT2H'$$, 'id = 1'),
	($$(z sub y) in ('PT23H',duration'PT0.5S')$$, 'id < 3'), ($$id lt 3 and b add duration'P1D' lt now()$$, 'id = 2')) cases (filter, by_hand),
	jsonb('{"timezone": "Europe/Amsterdam", "now": "2024-04-01T10:30:00Z"}') options;

CREATE TABLE booked AS SELECT id, z, '[1]'::jsonb AS rooms, '{1}'::int[] AS beds FROM stays;
SELECT od_rows(list || $$/any(x: x eq 1 and now() sub z lt duration'P2D')$$, 'id = 1', '{"now": "2024-04-01T10:30:00Z"}', 'booked')
FROM unnest('{rooms,beds}'::text[]) list;

-- A variable hides only the field of its whole name
SELECT od(filter, 'id = 2') FROM unnest(ARRAY['sizes/any(q: q eq qty)', 'sizes/any(qtys: qtys eq qty)']) filter;

-- Two collections or objects are equal as wholes
CREATE TABLE couples (id int, a text[], b text[], j jsonb, k jsonb);
INSERT INTO couples VALUES (1, '{x,y}', '{x,y}', '{"m": 1, "n": [2]}', '{"n": [2.0], "m": 1}'), (2, '{x,y}', '{y,x}', '{"m": 1}', '{"m": 1, "n": 2}'),
	(3, '{x}', '{x,y}', '[1]', '{"m": 1}'), (4, '{}', '{}', '5', '5'), (5, NULL, NULL, NULL, NULL), (6, '{}', NULL, '{}', NULL);
CREATE TABLE couple_docs AS SELECT id, to_jsonb(couples) AS doc FROM couples;
SELECT od_rows(filter, by_hand, '{}', 'couples'), checked(on_docs('couple_docs', filter, '{}', 'odata'), by_hand, 'couples')
FROM (VALUES ('a eq b', 'a IS NOT DISTINCT FROM b'), ('a ne b', 'a IS DISTINCT FROM b'), ('j eq k', 'j IS NOT DISTINCT FROM k'),
	('j ne k', 'j IS DISTINCT FROM k')) cases (filter, by_hand);
SELECT on_rows('couples', filter, '{}', 'odata') FROM unnest(ARRAY['a gt b', 'contains(a,b)']) filter;

-- Sums on sums do not grow the SQL faster than the filter
SELECT od_rows(filter, by_hand, '{}', 'ends'), length(filterql_to_sql(filter, '{}', 'odata', 'ends')) < 3 * length(filter)
FROM (VALUES ('local' || repeat($$ add duration'PT1H'$$, 48) || ' eq 2024-04-01T12:00:00', 'id = 4'),
	(repeat('date(', 24) || 'at' || repeat($$ add duration'P1D')$$, 24) || ' eq 2024-04-23', 'id = 4')) cases (filter, by_hand);
-- now() is not frozen, and a duration moves to the side that has no field
SELECT filterql_parse($$made gt now() sub duration'P7D'$$, 'odata');
SELECT filterql_to_sql($$made add duration'P7D' gt now() and due eq date(now())$$, dialect => 'odata', target => 'parts');
SELECT filterql_parse('not (1 lt a or not b) and c eq d', 'odata');

-- A GUID has no case, whatever the options
SELECT on_docs('end_docs', 'key eq A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', '{"case_sensitive": true}', 'odata');

-- Through an array of rows, length is that of each text
CREATE TYPE stop AS (city text, bays int[]);
CREATE TABLE tours AS SELECT * FROM (VALUES (1, ARRAY[('Oslo', '{1,2}')::stop]), (2, ARRAY[('Bergen', '{1}')::stop, ('Voss', '{}')::stop]), (3, '{}')) v (id, stops);
SELECT od_rows(filter, by_hand, '{}', 'tours') FROM (VALUES ('length(stops/city) eq 4', 'id < 3'), ('length(stops/bays) eq 2', 'id = 1'),
	('length(stops) eq 2', 'id = 2')) cases (filter, by_hand);

-- Areas
SELECT filter, array(SELECT n FROM unnest('{"[1,1]","[2,1]","[3,3]",null}'::jsonb[]) WITH ORDINALITY p (place, n)
	WHERE filterql_match(jsonb_build_object('place', place), format(filter, $$geography'SRID=4326;POLYGON((0 0,2 0,2 2,0 2,0 0))'$$), '{}', 'odata'))
FROM unnest(ARRAY['geo.intersects(place,%s)', 'Geo.Intersects(%s,place)', 'not geo.intersects(place,%s)', 'geo.intersects(place,%s) ne true']) filter;

-- A field that is no boolean is no condition
SELECT f(filter, '{"fields": {"qty": {"type": "number"}, "name": {"type": "text"}}}', 'odata')
FROM unnest(ARRAY['name', 'not qty eq 5', 'not name eq null', 'qty add 1', 'qty add 1 in (2)', 'length(qty) eq 1']) filter;

-- The allow-list holds beside a null too, and two fields need only "eq"
SELECT f(filter, '{"fields": {"qty": {"operators": ["eq"]}, "mass": {"operators": ["eq"]}, "code": {"operators": ["eq"]}}}', 'odata')
FROM unnest(ARRAY['qty eq mass', $$tolower(code) eq 'hex'$$, 'qty eq null', 'qty gt 1', 'length(code) eq 3', 'qty div 2 eq 1', 'big gt null',
	'big add null eq null', 'contains(name,null)', 'ok gt true', 'qty eq big', 'big in ()']) filter;

-- What the canonical form has for all this
SELECT f(v2(node)) FROM unnest(ARRAY[node('sql_not', test(fld('qty'), 'eq', fld('mass'), '{"nulls_equal": true}')),
	test(fld('qty'), 'lt', fld('mass'), '{"nulls_equal": true}'), test(fld('name'), 'eq', '"a"', '{"syntax": "ecmascript"}'),
	test(fn('shift', fld('made'), fld('qty')), 'null'), test(fn('shift', fld('made'), '1e12'), 'null'),
	test(fld('made'), 'eq', '{"time": "2024-03-11T00:00Z", "shift": "-500000u"}')]) node;
SELECT f('{"filterql": 1, "where": {"field": "made", "op": "eq", "values": [{"time": "now", "shift": "-5u"}]}}'), f(kix('made', 'GT', '"-5u"', '{"Type": "DATETIME"}'));
