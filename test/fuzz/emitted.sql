/* What emitted.c checks requests against.  Here and in emitted.seeds, @ stands for a multibyte character. */
CREATE EXTENSION filterql;

CREATE TYPE mood AS ENUM ('ok', '@', '@''\');
CREATE TYPE pair AS (x int, "@" text);
CREATE TABLE t (
	id int PRIMARY KEY, up int REFERENCES t, a text, b numeric, c timestamptz, d date, e text[],
	f boolean, g point, h time, i interval, j jsonb, k mood, l uuid, m money, n real, o inet,
	p pair, q pair[], r char(3), s smallint[], u name, v varchar, w money[], x json,
	"1" text, "@" text, "@""'\" text
);
CREATE TABLE label (code text PRIMARY KEY, "@" text, j jsonb);
CREATE TABLE t_label (id int REFERENCES t, code text REFERENCES label);

CREATE FUNCTION emitted_options() RETURNS jsonb[]
RETURN ARRAY[
	'{"timezone": "Asia/Tokyo", "user": "@''", "key": ["@"]}',
	'{"document": "j", "where": {"a": "@''", "@": ["@\\", null]}, "search": {"fields": ["@", "j.@''"], "words": "all"}}',
	'{"fields": {"id": {"tree": {"parent": "up"}}, "a": {"list": true, "completed": ["@''"]}, "b": {},
	  "c": {}, "e": {"array": true}, "g": {"x": "b", "y": "n"}, "k": {"keys": ["id", "a"]}, "1": {}, "@": {"ignore_accents": true, "as_text": true},
	  "@''\"": {"path": ["j", "@''\\"]}, "up": {"relation": "t", "fields": ["id", "a", "j.@"]},
	  "@s": {"relation": "label", "through": "t_label", "where": "code:@''", "same_element": true, "limit": 1}}}'
]::jsonb[];
