\pset format unaligned
\pset tuples_only on

-- Whether text matches a pattern in ICU's syntax, on jsonb and on a row
CREATE FUNCTION re(subject text, pattern text, op text DEFAULT 'regex') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	filter text := format('s{%s:%s}', op, to_jsonb(pattern));
BEGIN
	RETURN (SELECT CASE WHEN filterql_match(t, filter) = filterql_match(to_jsonb(t), filter)
		THEN filterql_match(t, filter)::text ELSE 'ROUTES DIFFER' END FROM (SELECT subject AS s) t);
EXCEPTION WHEN OTHERS THEN
	RETURN SQLSTATE || ': ' || SQLERRM;
END $$;

-- Case
SELECT re('Nut', '^n'), re('Nut', '^n', 'iregex'), re('Nut', '(?i)^n'), re('Nut', '(?-i)^n', 'iregex');

-- What PostgreSQL would read in another way
SELECT re('a b', 'a\b'), re('ab', 'a\b'), re('ab', 'a\B'), re('a b', 'a\B');
SELECT re('axb', 'a.b'), re(E'a\nb', 'a.b'), re(E'a\rb', 'a.b'), re(E'a\nb', '(?s)a.b');
SELECT re(E'a\n', 'a$'), re(E'a\r\n', 'a\Z'), re(E'a\n', 'a\z'), re(E'a\nb', 'a$'), re(E'a\r\n', '\r$');
SELECT re(E'a\nb', '(?m)a$'), re(E'a\nb', '(?m)^b'), re(E'a\nb', '^b'), re('ab', '\Aa');
SELECT re('AB', '^\x41B$'), re(E'\n', '\v'), re('y', '^\y$'), re('m', '\m'), re('A', '\0101');

-- What it lacks
SELECT re(E'a\tb', 'a\hb'), re(E'a\nb', 'a\hb'), re('x', '[\H]'), re(' ', '[\S]'), re(E'a\r\nb', '^a\Rb');
SELECT re('a.*', '\Q.*\E$'), re('ab', '\Q.*'), re('A', '\x{41}'), re('abab', '^(?<p>ab){2}$'), re('-', '[\Qa-c\E]');
SELECT re('Ab1', '^\p{Lu}\p{Ll}\p{Nd}$'), re('1', '\P{L}'), re('!', '\p{P}'), re('$', '\p{P}'), re('b', '[[:alpha:]]');
SELECT re('ab', '(?x) a b # c'), re('ab', 'a(?#c)b'), re('c', '[a[bc]]'), re(']', '[]a]'), re('ab', '(?<=a)b+?');

-- What has no exact equivalent, or takes exponential time
SELECT re('a', pattern) FROM unnest(ARRAY['(a)\1', '(?<n>a)\k<n>', 'a++', '(?>a)', '[a-z&&[^b]]', '[a-z--b]',
	'[a[^b]]', '\X', '\N{DIGIT ONE}', '\p{Greek}', '[\P{L}]', 'a(?i)b', 'a{256}']) pattern;

-- Malformed
SELECT re('a', pattern) FROM unnest(ARRAY['***=a', '(', ')', '[a', '[z-a]', 'a{2,1}', 'a{', 'a\', '\x{41', '(?q)',
	'((a{99}){99}){99}', repeat('a', 4097)]) pattern;
