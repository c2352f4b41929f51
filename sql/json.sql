\pset format unaligned
\pset tuples_only on

-- json holds what jsonb cannot, and that is no error
BEGIN;
CREATE TYPE noted AS (n int, note json);
CREATE TABLE raw (id int PRIMARY KEY, doc json, list json[], notes noted[]);
INSERT INTO raw SELECT id, doc, ARRAY[doc], ARRAY[ROW(id, doc)::noted] FROM (VALUES
	(1, json '{"a": 1, "b": "x\u0000y"}'),
	(2, '{"a": 1, "\u0000": "\ud800", "b": "\udc00\ud83d\ude00"}'),
	(3, '{"a": 1e999999, "b": "\\u0000\"\u00e9", "c": [0e-99999, -1.5E+3]}'),
	(4, '{"a": 2}')) v(id, doc);

SELECT on_docs('raw', 'a:1') = '{1,2}', on_docs('raw', 'a{gt:1}') = '{3,4}', on_docs('raw', 'c:all:[0,-1500]') = '{3}';
SELECT on_docs('raw', 'b:xy') = '{}', on_docs('raw', 'b{start:"x",end:"y"}') = '{1}', on_docs('raw', 'b{end:"\ud83d\ude00"}') = '{2}',
	on_docs('raw', 'b:\u0000"é') = '{3}';
SELECT on_rows('raw', 'doc.a:1') = '{1,2}', on_rows('raw', 'list.a:1') = '{1,2}', on_rows('raw', 'notes.n:2') = '{2}',
	on_rows('raw', kix('doc.a', 'EQ', '"$id"')) = '{1}';
SELECT filterql_page('raw', 'filter=id:1&sort=doc.a') #>> '{rows,0,doc,b}' = U&'x\FFFDy',
	filterql_page('raw', 'a:1', '{"document": "doc"}') -> 'total' = '2',
	filterql_page('raw', '', '{"fields": ["doc"]}') -> 'total' = '4';

-- An index on the cast still serves
DELETE FROM raw WHERE id < 4;
CREATE TABLE plain AS TABLE raw;
CREATE INDEX by_cast ON plain USING gin ((doc::jsonb) filterql_ops);
SET LOCAL enable_seqscan = off;
SET LOCAL jit = off;
SELECT on_docs('plain', 'a:2') = '{4}', pg_stat_get_xact_numscans('by_cast'::regclass) >= 3;

-- So does any other that has it, also beside an EXISTS
DROP INDEX by_cast;
TRUNCATE plain;
INSERT INTO plain (id, doc) VALUES (4, '{"a": 2, "g": [1, 1]}');
CREATE INDEX by_part ON plain USING gin ((doc::jsonb) filterql_ops) WHERE id > 0;
CREATE INDEX by_box ON plain USING gist (filterql_box(doc::jsonb -> 'g'));
SELECT EXISTS (SELECT FROM pg_am) FROM plain WHERE id > 0 AND filterql_match(doc, 'a:2');
SELECT on_docs('plain', 'g:inbbox:[0,0,2,2]') = '{4}', pg_stat_get_xact_numscans('by_part'::regclass) > 0,
	pg_stat_get_xact_numscans('by_box'::regclass) > 0;

-- A parent's index does not speak for its heirs
CREATE TABLE heir () INHERITS (plain);
INSERT INTO heir (id, doc) VALUES (5, '{"a": 2, "b": "\u0000"}');
SELECT on_docs('plain', 'a:2') = '{4,5}';

-- What a type's input function says of a literal is a problem like any other
CREATE EXTENSION IF NOT EXISTS hstore;
CREATE TABLE odd (h hstore, c regclass, r regrole, t regtype, n regnamespace);
SELECT field, code FROM filterql_validate('h:eq:"abc";c:eq:"no.such";r:eq:"nobody at all";t:eq:"a b c";n:eq:"a.b"', target => 'odd');
ROLLBACK;

-- Two array columns are compared by way of jsonb, but as their type
SELECT filterql_match(r, kix('d', 'LT', '"$e"', '{"Type": "DATETIME"}')), NOT filterql_match(r, kix('t', 'EQ', '"$u"'))
FROM (SELECT '{-infinity}'::date[] d, '{2024-01-01}'::date[] e, '{2024-03-01}'::text[] t, '{2024-03-01T10:00}'::text[] u) r;
SELECT filterql_match(r, kix('a', 'EQ', '"$b"')) FROM (SELECT '{1.5}'::money[] a, '{2,1.5}'::money[] b) r;
