\pset format unaligned
\pset tuples_only on

CREATE EXTENSION citext;
CREATE TYPE mood AS ENUM ('low', 'Fine', 'high');
CREATE DOMAIN level AS int CHECK (VALUE > 0);
CREATE DOMAIN feeling AS mood;
CREATE TYPE address AS (city varchar, zip int);

CREATE TABLE kinds (
	id int, gone int, small smallint, float float8, cash money, lvl level, mood mood, moods mood[], feel feeling,
	guid uuid, vc varchar(5), fixed char(5), ci citext, at time, span interval, local timestamp, net inet,
	during daterange, home address, homes address[], js json, days date[], "Mixed" int, "MIXED" int, x xml
);
ALTER TABLE kinds DROP COLUMN gone;
INSERT INTO kinds VALUES
	(1, 32767, 0.1, 12.34, 1, 'low', '{low,Fine}', 'low', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'Ab', 'Ab', 'Ab', '10:12:13',
	 '90 seconds', '2024-03-10 23:30', '10.0.0.1', '[2024-01-01,2024-02-01)', '(Delft,26)', '{"(Goes,44)","(Sneek,86)"}',
	 '{"a": 1}', '{2024-03-10,NULL}', 1, 2, '<a/>'),
	(2, -32768, 'Infinity', -1, 2, 'high', '{high}', 'Fine', '00000000-0000-0000-0000-000000000001', 'ab', 'ab', 'ab', '10:13',
	 '1 day', '2024-03-11 00:00', '10.0.0.2', 'empty', '(,)', '{}', '{"a": 2}', '{infinity}', 2, 1, NULL);
INSERT INTO kinds (id) VALUES (3);

-- Numbers are exact
SELECT on_rows('kinds', 'id{gt:1.5}');
SELECT on_rows('kinds', 'id{lteq:1.5}');
SELECT on_rows('kinds', 'id{eq:1.5}');
SELECT on_rows('kinds', 'id{neq:1.5}');
SELECT on_rows('kinds', 'id{in:[2,99999999999]}');
SELECT on_rows('kinds', 'small{lt:32768}');
SELECT on_rows('kinds', 'small{lt:-32768}');
SELECT on_rows('kinds', 'small{gt:-1e30}');
SELECT on_rows('kinds', 'float:0.1');
SELECT on_rows('kinds', 'float{gt:1e400}');
SELECT on_rows('kinds', 'float{eq:1e400}');
SELECT on_rows('kinds', 'cash:12.34');
SELECT on_rows('kinds', 'cash{gt:-1e30,lt:0}');
SELECT on_rows('kinds', 'lvl{gt:-5}');
SELECT on_rows('kinds', 'id{gt:1e999999}');

-- Enums
SELECT on_rows('kinds', 'mood:LOW');
SELECT on_rows('kinds', 'mood{in:["fine","high"]}');
SELECT on_rows('kinds', 'mood{gt:"fine"}');
SELECT on_rows('kinds', 'mood{neq:"absent"}');
SELECT on_rows('kinds', 'mood{gt:"absent"}');
SELECT on_rows('kinds', 'mood{contain:"IG"}');
SELECT on_rows('kinds', 'feel:fine');
SELECT on_rows('kinds', 'filter[moods][contains]=low,Fine');
SELECT on_rows('kinds', 'moods:HIGH');

-- Text
SELECT on_rows('kinds', 'vc:AB');
SELECT on_rows('kinds', 'filter[vc]=Ab');
SELECT on_rows('kinds', 'filter[fixed]=ab');
SELECT on_rows('kinds', 'fixed{eq:"AB  "}');
SELECT on_rows('kinds', 'fixed{end:"b"}');
SELECT on_rows('kinds', 'ci{in:["AB","x"]}');
SELECT on_rows('kinds', 'filter[ci]=ab');
SELECT on_rows('kinds', 'ci{start:"A"}');

-- Others
SELECT on_rows('kinds', 'guid:A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11');
SELECT on_rows('kinds', 'filter[at]=10:12');
SELECT on_rows('kinds', 'at{gt:"10:12:13"}');
SELECT on_rows('kinds', 'filter[span]=60..120');
SELECT on_rows('kinds', 'span{gteq:"1 day"}');
SELECT on_rows('kinds', 'local:2024-03-10', '{"timezone": "Asia/Tokyo"}');
SELECT on_rows('kinds', 'local:2024-03-10T14:30:00Z', '{"timezone": "Asia/Tokyo"}');
SELECT on_rows('kinds', 'net{gt:"10.0.0.1"}');
SELECT on_rows('kinds', 'during:[2024-01-01,2024-01-31]');
SELECT on_rows('kinds', 'filter[days]=2024-03');
SELECT on_rows('kinds', tape('days', 'single_date', 'on_weekday', NULL, '{"weekday": "sunday"}'));

-- Paths
SELECT on_rows('kinds', 'home.city:delft');
SELECT on_rows('kinds', 'home{null:true}');
SELECT on_rows('kinds', 'HOME.zip{null:true}');
SELECT on_rows('kinds', 'homes.zip{gt:50}');
SELECT on_rows('kinds', 'homes.city{neq:"goes"}');
SELECT on_rows('kinds', 'js.a:2');
SELECT on_rows('kinds', 'Mixed:1');

-- Errors
SELECT on_rows('kinds', 'id:one');
SELECT on_rows('kinds', 'guid:123');
SELECT on_rows('kinds', 'net:nowhere');
SELECT on_rows('kinds', 'at:noon');
SELECT on_rows('kinds', 'x:a');
SELECT on_rows('kinds', 'home:a');
SELECT on_rows('kinds', 'id{contain:"1"}');
SELECT on_rows('kinds', 'mixed:1');
SELECT on_rows('kinds', 'smal:1');
SELECT on_rows('kinds', 'home.town:a');
SELECT on_rows('kinds', 'id.x:1');
SELECT on_rows('kinds', 'gone:1');
SELECT on_rows('kinds', 'ctid:(0,1)');
SELECT on_rows('kinds', 'tableoid{gt:0}');

-- A label that is added later matches, also in a cached plan
SET plan_cache_mode = force_generic_plan;
PREPARE later AS SELECT array_agg(id ORDER BY id) FROM kinds t WHERE filterql_match(t, 'mood{in:["calm","low"]}');
EXECUTE later;
ALTER TYPE mood ADD VALUE 'calm';
ALTER TYPE mood ADD VALUE 'LOW';
INSERT INTO kinds (id, mood) VALUES (4, 'calm'), (5, 'LOW');
EXECUTE later;
RESET plan_cache_mode;

-- Havana has two midnights on this day, and the day starts at the first
CREATE TABLE moments (id int, at timestamptz);
INSERT INTO moments VALUES (1, '2024-11-03 03:59:59Z'), (2, '2024-11-03 04:00Z'), (3, '2024-11-04 04:59:59Z');
SELECT on_rows('moments', 'at:2024-11-03', '{"timezone": "America/Havana"}');
