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

-- Under (?x) any line's end closes a comment, but in PCRE only \n; and some blanks are beyond ASCII
SELECT re('ac', E'(?x)a#c\rb') = 'false', re('ac', E'(?x)a#c\u2028b') = 'false', re('ab', E'(?x)a\u200E\u0085b') = 'true',
	filterql_match('{"s": "ac"}', '{"s": {"$regex": "a#c\rb", "$options": "x"}}');

-- The subjects that do not give the stated answer, which is ICU 72's
CREATE FUNCTION re_wrong(op text, pattern text, matches text[], misses text[]) RETURNS text
RETURN (SELECT coalesce(string_agg(format('%L: %s', subject, re(subject, pattern, op)), ', '), 'none')
	FROM unnest(matches || misses) subject WHERE re(subject, pattern, op) <> (subject = ANY (matches))::text);

-- 1.0 took this many dots
SELECT re(repeat('a', n), '(?s)^' || repeat('.{255}', 32)) = (n >= 8160)::text AS is_right FROM unnest(ARRAY[8159, 8160]) n;

-- A CRLF is one line end
SELECT re_wrong('regex', '(?s)^a.b$', ARRAY[E'a\r\nb', E'a\rb', E'a\nb'], ARRAY[E'a\n\rb', 'ab']),
	re_wrong('regex', '(?s)^a..b$', ARRAY[E'a\n\rb', E'a\r\r\nb'], ARRAY[E'a\r\nb']),
	re_wrong('regex', '(?s)^a.*b$', ARRAY[E'a\r\n\r\nb', 'ab'], ARRAY[E'a\r\nc']),
	re_wrong('regex', '(?m)^\n', ARRAY[E'a\n\nb', E'\n'], ARRAY[E'a\r\nb']),
	re_wrong('regex', '(?m)\r^\n', ARRAY[E'a\r\nb'], ARRAY[E'a\nb']),
	re_wrong('regex', '(?m)\r$', ARRAY[E'a\r\r\n', E'a\r'], ARRAY[E'a\r\nb']),
	re_wrong('regex', '^\R{2}$', ARRAY[E'\n\r', E'\r\n\r\n'], ARRAY[E'\r\n']);

-- Properties
SELECT re_wrong('iregex', '\p{Lu}', ARRAY['a', 'A', U&'\00E9'], ARRAY[U&'\65E5\672C', U&'\05D0', '1']),
	re_wrong('regex', '(?i)[[:lower:]]', ARRAY['a', U&'\00C9'], ARRAY[U&'\65E5']),
	re_wrong('iregex', '\P{Lu}', ARRAY[U&'\65E5', '1'], ARRAY['a', 'A']),
	re_wrong('iregex', '(?-i)\p{Lu}', ARRAY['A'], ARRAY['a']),
	re_wrong('regex', '\p{N}', ARRAY['1', U&'\00BD', U&'\00B2', U&'\2167', U&'\0663'], ARRAY['a', U&'\4E09']),
	re_wrong('regex', '[\P{N}]', ARRAY['a'], ARRAY['1', U&'\00BD']);

-- Sets that have most characters
SELECT re_wrong('iregex', '^[\s\S]$', ARRAY['a', E'\n', U&'\+01F600'], ARRAY['', 'ab']),
	re_wrong('iregex', '[^\s\S]', '{}', ARRAY['a', ' ']),
	re_wrong('iregex', '[^\S\r\n]', ARRAY[' ', U&'\3000'], ARRAY['a', E'\r\n']),
	re_wrong('iregex', '[\H\d]', ARRAY['a', E'\n'], ARRAY[' ', E'\t']),
	re_wrong('regex', '[^\P{N}\d]', ARRAY[U&'\00BD'], ARRAY['1', 'a']),
	re_wrong('iregex', '[b-\x{10FFFF}]', ARRAY['b', 'B', U&'\+01F600'], ARRAY['a', 'A', '1']),
	re_wrong('iregex', '^[^b-\x{10FFFF}]+$', ARRAY['aA1'], ARRAY['b', 'B', U&'\65E5']),
	re_wrong('regex', '[b-\x{10FFFF}]', ARRAY['b'], ARRAY['a', 'B']),
	re_wrong('regex', '[\uD83D\u0041]', ARRAY['A'], ARRAY[U&'\+01F441']);

-- Many assertions in a row
SELECT re_wrong('regex', 'a' || repeat('$', 4000), ARRAY['a', E'a\r\n'], ARRAY['ab']),
	re_wrong('regex', 'a' || repeat('$\b\Z\z', 30), ARRAY['a'], ARRAY['ab', E'a\n']),
	re_wrong('regex', '(?m)' || repeat('^(?!b)', 40) || 'a', ARRAY[E'b\na'], ARRAY['ba']),
	re_wrong('regex', 'a(?:\b|$){40}', ARRAY['a b'], ARRAY['ab']),
	re_wrong('regex', '^a(?:\b-?){40}$', ARRAY['a', 'a-'], ARRAY['a--']),
	re_wrong('regex', 'a' || repeat('(?:^|$|\B)', 40), ARRAY['a', 'ab'], ARRAY['a b']),
	re_wrong('regex', 'a\b*b', ARRAY['ab'], ARRAY['a b']),
	re_wrong('regex', 'a\b+', ARRAY['a b'], ARRAY['ab']);

-- What has no exact equivalent, or takes exponential time
SELECT re('a', pattern) FROM unnest(ARRAY['(a)\1', '(?<n>a)\k<n>', 'a++', '(?>a)', '[a-z&&[^b]]', '[a-z--b]',
	'[a[^b]]', '\X', '\N{DIGIT ONE}', '\p{Greek}', '[\P{L}]', 'a(?i)b', 'a{256}']) pattern;

-- Malformed
SELECT re('a', pattern) FROM unnest(ARRAY['***=a', '(', ')', '[a', '[z-a]', 'a{2,1}', '\b{2,1}', 'a{', 'a\', '\x{41', '(?q)',
	'((a{99}){99}){99}', repeat('a', 4097)]) pattern;
