# Each function that takes a target waits for DDL on it, and then sees the table as that left it.
# Before the DDL each is called once, so that the session has the old table in its caches.

setup
{
	CREATE TABLE teams (id int PRIMARY KEY, name text);
	CREATE TABLE r (old text, id int PRIMARY KEY, email text, secret text, team int REFERENCES teams);
	CREATE VIEW v AS SELECT email FROM r;
	INSERT INTO teams VALUES (1, 'red');
	INSERT INTO r VALUES ('x', 1, 'e', 's', 1), ('y', 2, 'f', 't', NULL);
}

teardown
{
	DROP VIEW IF EXISTS v;
	DROP TABLE IF EXISTS r, teams;
}

session ddl
setup			{ BEGIN; }
step drop_old	{ ALTER TABLE r DROP old; }
step add_new	{ ALTER TABLE r ADD new int DEFAULT 7; }
step retype		{ ALTER TABLE r ALTER id TYPE bigint USING id * 10; }
step relabel	{ ALTER TABLE r ALTER secret TYPE varchar; }
step retype_far	{ ALTER TABLE teams ALTER name TYPE varchar(9) USING upper(name); }
step rename		{ ALTER TABLE r RENAME old TO older; }
step commit		{ COMMIT; }

session client
setup
{
	SET client_min_messages = error;
	DEALLOCATE ALL;
	PREPARE match AS SELECT id FROM r WHERE filterql_match(r, 'old:x');
	EXECUTE match;
	SELECT count(*) AS warm FROM filterql_query(NULL::r, ''), filterql_page('r', ''), filterql_page('v', '') v;
}
step query		{ SELECT email FROM filterql_query(NULL::r, 'email:e'); }
step query_whole	{ SELECT filterql_query(NULL::r, 'email:e'); }
step page		{ SELECT filterql_page('r', 'page[size]=1&filter[aggregations]=id sum'); }
step page_view	{ SELECT filterql_page('v', '') -> 'total' AS total; }
step page_far
{
	SELECT filterql_page('r', 'team.name:red', jsonb_build_object('fields', jsonb_build_object(
		'id', jsonb_build_object(), 'team', jsonb_build_object('relation', 'teams')))) -> 'rows' AS rows;
}
step to_sql		{ SELECT filterql_to_sql('id:9999999999', target => 'r'); }
step to_query	{ SELECT filterql_to_query('r', 'sort=old'); }
step validate	{ SELECT code, message FROM filterql_validate('old:x', target => 'r'); }
step fields		{ SELECT string_agg(field, ' ') AS fields FROM filterql_fields('r'); }
step match		{ EXECUTE match; }

# The statement's own columns were settled before the DDL: the right row, or an error
permutation drop_old query commit
permutation add_new query commit
permutation relabel query commit
permutation rename query commit
permutation drop_old query_whole commit

# A rewritten table is not empty
permutation retype page commit
permutation retype page_view commit
permutation retype_far page_far commit
permutation drop_old page commit

permutation retype to_sql commit
permutation rename to_query commit
permutation drop_old validate commit
permutation add_new fields commit
permutation rename match commit
