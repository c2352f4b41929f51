\pset format unaligned
\pset tuples_only on

-- The cases whose plain text is not the stated one
CREATE FUNCTION html_wrong(VARIADIC pairs text[]) RETURNS text
RETURN (SELECT coalesce(string_agg(format('%L gives %L', pairs[i], filterql_plain_text(pairs[i])), E'\n'), 'none')
	FROM generate_series(1, cardinality(pairs), 2) i WHERE filterql_plain_text(pairs[i]) IS DISTINCT FROM pairs[i + 1]);

-- Names: the first, the last, the longest, one of two characters, and those that need no semicolon
SELECT html_wrong('m&sup2; &frac12; &yen;&cent; &alpha;&Alpha; &oelig;', U&'m\00B2 \00BD \00A5\00A2 \03B1\0391 \0153',
	'&AElig;&zwnj;&CounterClockwiseContourIntegral;', U&'\00C6\200C\2233', '&nvlt;&Afr;', U&'<\20D2\+01D504',
	'&copy 2024 &ampx &notit; &notin;', U&'\00A9 2024 &x \00ACit; \2209', 'a&nbsp;b&nbspc', 'a b c',
	'R&D &alpha &nope; &; &', 'R&D &alpha &nope; &; &', '&amp;lt; &lt;b&gt;', '&lt; <b>');

-- Numbers
SELECT html_wrong('it&#146;s &#x80;&#159;&#129;', U&'it\2019s \20AC\0178\0081', '&#0000000000065;&#X42;&#67 &#x44', 'ABC D',
	'&#0;&#xD800;&#x110000;&#4294967361;', U&'\FFFD\FFFD\FFFD\FFFD', '&#; &#x; &#', '&#; &#x; &#');

-- What is not shown
SELECT html_wrong('a<style>p {}</style>b', 'ab', 'a<SCRIPT x=">">if (a<b) "</p></scripts>"</Script >b', 'ab', 'a<script>b', 'a',
	'<!DOCTYPE html><?xml x="1"?><head><title>t</title></head>a', 'a', 'a</style>b<styles>c', 'abc',
	'a<!-- <p> -->b<!-->c<!-- --!>d<!-- e', 'abcd');

-- Attributes
SELECT html_wrong('<a title="a<b">x</a>', 'x', $$<a title = 'a>b' alt="<i>'">x</a>$$, 'x', '<a href=/?q="a>x</a> "y"', 'x "y"',
	'<a title="a>x <b>y</b>', '<a title="a>x y', 'x<y, 1 < 2', 'x<y, 1 < 2', 'x<y <b>z</b>', 'x<y z');

-- An element that closes itself hides nothing
SELECT html_wrong('<p>a<svg><title/><style /></svg> rest</p>', 'a rest');

-- Blocks
SELECT html_wrong('<section>a</section><figure>b<figcaption>c', 'a b c', 'a<BR/>b', 'a b', 'a<p-x>b</p-x><o:p>c', 'abc',
	E'<p>a</p>\n\t<p>b</p>', 'a b');

-- Every "<" here starts a tag that reaches the end of the text
SELECT filterql_plain_text(html) = html FROM (SELECT '<a x="' || repeat($$<a y='" z=" w=' "$$ || $$' v="$$, 100000) || '.') s(html);

SELECT filterql_match('{"1": "<p>20 m&sup2;</p>"}', tape('1', 'multi_text', 'contains', to_jsonb(ARRAY[U&'m\00B2']))) AS found;
