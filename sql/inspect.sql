\pset format unaligned
\pset tuples_only on

-- Every problem, in order of position, and no exception
CREATE FUNCTION problems(filter text, options jsonb DEFAULT '{}', dialect text DEFAULT 'auto') RETURNS SETOF text LANGUAGE sql AS $$
	SELECT format('%s|%s|%s|%s|%s', code, location, field, message, hint) FROM filterql_validate(filter, options, dialect, 'parts')
$$;
SELECT count(*) FROM filterql_validate('qty:gt:5', target => 'parts');
SELECT count(*) FROM filterql_validate(NULL);
SELECT problems('qty:gtt:5;nmae:eq:"a;b";qty:eq:"x",state:eq:new;ok:eq:true;name:lt:"a"');
SELECT problems('?filter=qty{gte:1,lt:"x"}&filter=name{regex:"("}&fliter=1&limit=0&sort=-qtty');
SELECT problems('filter[qty]=x&filter[due][exists]=2&filter[searchQuery]=a >&page[number]=0&include=x');
SELECT problems('{"A": {"AND": [{"Field": "qty", "Operator": "LT", "Value": 1}, {"Field": "x", "Operator": "EQ", "Value": 1}]}}');
SELECT problems('{"filters": [{"field_id": "qty", "type": "number", "match_type": "any"}, {"field_id": "1", "type": "text", "match_type": "empty"}]}');
SELECT problems('spec.size.mm:gt:"1,5"');
SELECT problems('{"A": [');
SELECT problems('qty:5', '{"fileds": []}');
SELECT problems('qty:5', '{}', 'sql');
SELECT problems(repeat('qty:eq:1;', 10005));
SELECT * FROM filterql_validate('a:eq:"x";b:eq:"x";c:eq:1', '{"fields": {"a": {"type": "number"}, "b": {}}}');

-- Discovery, in each dialect's names
\set fields '{"fields": {"name": {"description": "What it is called"}, "qty": {"operators": ["eq", "ge"]}, "due": {}, "ok": {}, "tags": {}, "at": {"x": "qty", "y": "mass"}}}'
SELECT d, f.* FROM unnest('{ddeco,kix,oro,shipstream,tape,auto}'::text[]) d, filterql_fields('parts', :'fields', d) f;
SELECT string_agg(field || ' ' || type, ', ') FROM filterql_fields('parts');
SELECT count(*) FROM filterql_fields('part_docs', '{"document": "doc"}');

-- Each operator that is offered is accepted, and no other
SELECT field, op FROM filterql_fields('parts', :'fields', 'oro'),
	unnest('{eq,neq,lt,lte,gt,gte,exists,neq_or_null,contains,not_contains,starts_with,not_starts_with,ends_with,not_ends_with,empty}'::text[]) op
WHERE op = ANY (operators) = EXISTS (SELECT FROM filterql_validate(
	format('filter[%s][%s]=%s', field, op, CASE WHEN field = 'due' AND op !~ 'exists|empty' THEN '2024-01-01' ELSE '1' END), :'fields', 'oro', 'parts'));

-- Many problems with one long name do not each hold a copy of it
SELECT count(*) = 3 AS all_reported, bool_and(field = repeat('n', 64) || '...') AS is_cut
FROM filterql_validate(repeat('n', 2000) || '[{x0:1},{x1:1},{x2:1}]');
