\pset format unaligned
\pset tuples_only on

-- The first problem, with its position and hint
CREATE FUNCTION problem(request text, dialect text DEFAULT 'odata') RETURNS text
RETURN coalesce((SELECT concat_ws(' | ', code, location, message, hint) FROM filterql_validate(request, '{}', dialect, 'parts') LIMIT 1), 'fine');

-- What comes from other languages gets OData's spelling
SELECT request, problem(request) FROM unnest(ARRAY['qty = 7', 'qty=7', 'qty == 7', 'qty != 7', 'qty >= 7', 'ok && ok', '$filter=ok && ok', 'ok || ok', '!ok',
	'name eq "box"', 'name eq ‘box’', 'qty + 1 eq 2', 'qty gte 1', 'qty is null', 'qty not in (1)', 'name like ''a''', 'spec.finish eq 1',
	'qty in ("a")', 'containz(name,''a'')', '$inlinecount=allpages', '$fliter=ok']) request;

-- What was expected, and where
SELECT request, problem(request) FROM unnest(ARRAY['qty eq', 'qty eq 7 7', '(ok', 'ok)', 'and ok', 'name eq ''é'' and', 'name eq ''O''Neil''', 'name eq ''box',
	'$filter=name%20eq%20%27%C3%A9%27%20or', '$filter=', 'contains(name)', 'trim(name,1) eq 1', 'now(1)', 'qty in (1,)', 'qty in (1 2)', 'qty in (qty,mass)',
	'qty in 1', 'qty eq (1,2)', 'spec/', 'tags/all()', 'tags/any(t eq 1)', 'any(t: true)', 'tags/$count/a', '$filter=qty eq @', '$filter =true']) request;

-- Literals that are misspelled
SELECT literal, problem('qty eq ' || literal) FROM unnest(ARRAY['42.', '.1', '1e1e2', '2.5m', '0time', '2024-1-1', '2024-02-30', '2011-12-31T24:00Z', '24:00:00',
	'01234g67-89ab-cdef-0123-456789abcdef', $$guid'1'$$, $$duration'P1Y'$$, $$duration'+P1D'$$, $$duration'PT'$$, $$duration'P99999999999999999999D'$$,
	$$X'1a'$$, $$datetime'soon'$$, '1e999999']) literal;

-- What OData has and we lack is named
SELECT request, problem(request) FROM unnest(ARRAY[$$state has Ns.State'new'$$, $$state eq Ns.State'new,used'$$, $$state eq Ns.State'1'$$, 'qty lt INF', 'qty gt -INF',
	$$name eq binary'Zg=='$$, 'due eq 0000-01-01', 'due eq -10000-04-01', 'cast(qty,Edm.String) eq 1', 'isof(Ns.Part)', 'geo.distance(a,b) lt 1', 'made lt maxdatetime()',
	$$geo.intersects(spec,geometry'SRID=0;Point(1 1)')$$, 'tags eq ["a"]', 'spec eq {"a":1}', 'qty in [mass]', 'spec/Ns.Type/a eq 1', 'Ns.Type/a eq 1',
	'Ns.Available()', 'sizes(1) eq 1', 'spec/Best(a=1)', '$root/parts eq 1', '$this eq 1', 'qty/@Ns.Unit eq 1', 'tags/$filter(true)/$count eq 1',
	'tags/$count($search=a) eq 1', 'matchespattern(name,code)', $$duration'P1D' sub made eq 1$$, '$apply=a', 'compute=a as b', '/parts/$filter(ok)?$top=1']) request;
SELECT request, problem(request) FROM unnest(ARRAY['sizes(-1) eq 1', 'sizes(true) eq 1', 'sizes(a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11) eq 1']) request;
SELECT f('$apply=filter(ok)'), f('$top=1&TOP=2'), f('$filter=ok&filter=ok');

-- Aliases.  One that has no value is null, and none sees a lambda's variable.
SELECT request, f(request) FROM unnest(ARRAY['$filter=qty eq @a&@a=@b add 1&@b=20', '@a=qty gt 20&$filter=not @a', '$filter=state in @s&@s=["new","scrap"]',
	'$filter=qty in (@a,@b)&@a=5', '$filter=sizes/any(qty: qty eq @q)&@q=qty', '$filter=@a&@a=ok or @a', '$filter=@a&@a=ok&@a=ok', '$filter=@a&@a=ok ok']) request;

-- "auto" takes a $ option for OData, and names it for text that only OData reads
SELECT request, filterql_dialect(request) FROM unnest(ARRAY['$top=1', '%24Filter=ok', 'filter=ok&$top=1', 'parts?$select=id', '?$nope=1', '?filter[a]=1&$token=x',
	'?count=1', '?top=1', 'qty eq 5']) request;
SELECT request, problem(request, 'auto') FROM unnest(ARRAY['qty eq 5', 'filter=qty eq 5', 'top=5', 'made gt 2024-01-01T10:00:00Z', 'qty eq']) request;
SELECT f('?filter=qty:5&$token=x', '{"ignore_parameters": ["$token"]}'), f('$filter=made eq 2024-03-10T01:00:00+01:00'), f('$filter=&$top=', '{"skip_blank": true}');
SELECT '$filter=qty eq 5'::filterql;

-- Limits
SELECT name, left(f(filter, '{}', 'odata'), 100) FROM (VALUES
	('brackets', repeat('(', 64) || 'ok' || repeat(')', 64)), ('more brackets', repeat('(', 100000) || 'ok'), ('not', repeat('not ', 100000) || 'ok'),
	('minus', repeat('-', 100000) || 'qty'), ('calls', repeat('trim(', 100000)), ('lambdas', repeat('a/any(a:', 100000)), ('path', repeat('a/', 100000)),
	('sum', 'qty' || repeat(' add 1', 100000) || ' eq 1'), ('equalities', 'ok' || repeat(' eq ok', 60)), ('constants', 'true' || repeat(' eq (null or null)', 60)),
	('or', 'ok' || repeat(' or ok', 10000)), ('more or', 'true' || repeat(' or true', 500000)), ('list', 'qty in (1' || repeat(',1', 100000) || ')'),
	('list in equalities', 'qty in (1' || repeat(',1', 99999) || ')' || repeat(' eq ok', 20)),
	('aliases', '$filter=@a0' || (SELECT string_agg(format('&@a%s=@a%s or @a%2$s', n, n + 1), '') FROM generate_series(0, 19) n)),
	('long alias', '$filter=ok' || repeat(' or name eq @a', 5000) || '&@a=''' || repeat('x', 1000000) || ''''),
	('search', '$search=' || repeat('(', 100000)), ('search words', '$search=' || repeat('a ', 10001)),
	('pattern', 'matchespattern(name,''' || repeat('.', 4097) || ''')')) cases (name, filter);
SELECT f('qty in (5' || repeat(',5', 99999) || ')', '{}', 'odata'), f('matchespattern(name,''' || repeat('.', 4096) || ''')', '{}', 'odata');
SELECT problem('$expand=' || repeat('a($expand=', 100000)), problem('$orderby=' || repeat('id,', 2000) || 'id'),
	problem('$select=' || repeat('a/b/c/d,', 400) || 'id');
SELECT problem('$expand=' || repeat('a', 100000) || '($expand=' || repeat('b,', 100) || 'b)');
