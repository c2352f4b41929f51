"""Databases of several encodings and locales, and the server's own word on case and order in them."""
import os
from dataclasses import dataclass
from functools import cache
from typing import Optional

from server import Failure, Session, quote

# Name: the Python codec of what it can hold, and how it is made.  The libc locales may need LOCPATH.
DEFINITIONS = {
    "utf8": ("utf-8", "ENCODING 'UTF8' LOCALE 'C.UTF-8'"),
    "latin1": ("latin-1", "ENCODING 'LATIN1' LOCALE 'de_DE.ISO-8859-1'"),
    "sql_ascii": ("utf-8", "ENCODING 'SQL_ASCII' LOCALE 'C'"),
    "euc_jp": ("euc_jp", "ENCODING 'EUC_JP' LOCALE 'C'"),
    "turkish": ("utf-8", "ENCODING 'UTF8' LOCALE 'tr_TR.UTF-8'"),
    "icu": ("utf-8", "ENCODING 'UTF8' LOCALE_PROVIDER icu ICU_LOCALE 'en' LOCALE 'C.UTF-8'"),
    "icu_turkish": ("utf-8", "ENCODING 'UTF8' LOCALE_PROVIDER icu ICU_LOCALE 'tr' LOCALE 'C.UTF-8'"),
}

# Name: the ICU locale, and whether the collation is deterministic
ICU_COLLATIONS = {"turkish": ("tr", True), "no_case": ("und-u-ks-level2", False),
                  "no_accents": ("und-u-ks-level1", False), "only_case": ("und-u-ks-level1-kc-true", False)}

SETUP = """
CREATE EXTENSION filterql;
CREATE EXTENSION citext;
CREATE EXTENSION pg_trgm;
CREATE DOMAIN word AS varchar(60);
CREATE DOMAIN address AS citext;
CREATE DOMAIN amount AS numeric;

CREATE FUNCTION answer_of(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE result jsonb;
BEGIN
    EXECUTE query INTO result;
    RETURN result;
END $$;

CREATE FUNCTION rows_of(source text, condition text) RETURNS jsonb
RETURN answer_of(format('SELECT to_jsonb(array(SELECT n FROM %s t WHERE %s ORDER BY n))', source, condition));

CREATE FUNCTION index_scans(source regclass) RETURNS numeric
RETURN (SELECT sum(pg_stat_get_xact_numscans(indexrelid)) FROM pg_index WHERE indrelid = source);

-- The rows where the planner may scan only as a last resort, and whether it used an index
CREATE FUNCTION indexed_rows_of(source text, condition text) RETURNS jsonb LANGUAGE plpgsql
SET enable_seqscan = off SET enable_indexonlyscan = off AS $$
DECLARE
    before numeric := index_scans(source::regclass);
    result jsonb := rows_of(source, condition);
BEGIN
    RETURN jsonb_build_array(result, index_scans(source::regclass) > before);
END $$;

-- Create the indexes that a call of filterql_indexes finds absent, after which it must find none so
CREATE PROCEDURE follow_advice(call text) LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    absent text := format('SELECT definition FROM %s WHERE NOT present', call);
    definitions text[];
    definition text;
BEGIN
    EXECUTE format('SELECT array(%s)', absent) INTO definitions;
    FOREACH definition IN ARRAY definitions LOOP
        EXECUTE definition;
    END LOOP;
    FOR definition IN EXECUTE absent LOOP
        RAISE 'still absent: %', definition;
    END LOOP;
END $$;

-- As indexed_rows_of, where the filter is one of many in a table.
-- The others may not fit the subject, so they are not run.
CREATE FUNCTION alerted_rows_of(source text, subject text, filter filterql, options jsonb) RETURNS jsonb
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    before numeric := index_scans('searches');
    number int;
    result jsonb;
BEGIN
    INSERT INTO searches (filter) VALUES (filter) RETURNING id INTO number;
    result := rows_of(source, format('EXISTS (SELECT FROM searches s WHERE s.id = %s '
        'AND filterql_match(%s, s.filter, %L) OFFSET 0)', number, subject, options));
    RETURN jsonb_build_array(result, index_scans('searches') > before);
END $$;

-- The filters for which the table's index, or else that of the stored filters, differs from a plain call.
-- Any that is not valid for the subject is left out.
CREATE FUNCTION misses_of(source text, subject text, filters text[], options jsonb) RETURNS jsonb
LANGUAGE plpgsql AS $$
DECLARE
    misses jsonb := '[]';
    is_used boolean := false;
    filter text;
    wanted jsonb;
    found jsonb;
BEGIN
    FOREACH filter IN ARRAY filters LOOP
        BEGIN
            wanted := rows_of(source, format('opaque(%s, %L, %L, ''filterql'')', subject, filter, options));
        EXCEPTION WHEN data_exception OR syntax_error_or_access_rule_violation OR feature_not_supported THEN
            CONTINUE;
        END;
        found := CASE WHEN index_scans(source::regclass) IS NULL
            THEN alerted_rows_of(source, subject, filter::filterql, options)
            ELSE indexed_rows_of(source, format('filterql_match(%s, %L, %L)', subject, filter, options)) END;
        is_used := is_used OR (found -> 1)::boolean;
        IF found -> 0 <> wanted THEN
            misses := misses || jsonb_build_object('filter', filter, 'wanted', wanted, 'found', found -> 0);
        END IF;
    END LOOP;
    RETURN jsonb_build_array(misses, is_used);
END $$;

-- What canonical text is read as, or its error
CREATE FUNCTION reading_of(filter text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE detail text;
BEGIN
    RETURN filterql_parse(filter, 'filterql')::text;
EXCEPTION WHEN data_exception OR syntax_error_or_access_rule_violation OR feature_not_supported THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN concat(SQLSTATE, SQLERRM, detail);
END $$;

-- The filters, as given and as stored, that are read otherwise once a space keeps the quick reader from them
CREATE FUNCTION read_otherwise(filters text[]) RETURNS jsonb
RETURN to_jsonb(array(SELECT t FROM unnest(filters) f, unnest(ARRAY[f, reading_of(f)]) t
    WHERE t LIKE '{%' AND reading_of(t) <> reading_of(left(t, -1) || ' }')));

-- The planner can see into neither of these
CREATE FUNCTION later(filter text) RETURNS text LANGUAGE plpgsql STABLE AS 'BEGIN RETURN filter; END';
CREATE FUNCTION opaque(subject anyelement, filter text, options jsonb, dialect text) RETURNS boolean
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan
AS 'BEGIN RETURN filterql_match(subject, filter, options, dialect); END'
"""


@dataclass(frozen=True)
class Collation:
    """The manual defines text by the server's lower(), upper(), = and <, so the model asks the server for those."""
    session: Session
    name: str = "default"

    @property
    def is_deterministic(self) -> bool:
        return self.name not in ICU_COLLATIONS or ICU_COLLATIONS[self.name][1]

    @property
    def ignores_case(self) -> bool:
        return not self.is_deterministic and self.compare("a", "A") == 0

    @cache
    def lower(self, text: str) -> str:
        return str(self.session.value(f'lower({quote(text)} COLLATE "{self.name}")'))

    @cache
    def upper(self, text: str) -> str:
        return str(self.session.value(f'upper({quote(text)} COLLATE "{self.name}")'))

    @cache
    def compare(self, a: str, b: str) -> int:
        return int(self.session.value(f'bttextcmp({quote(a)} COLLATE "{self.name}", {quote(b)})'))


class Database:
    """A scratch database.  What the server cannot offer in it goes into skipped, with the reason."""

    def __init__(self, name: str, skipped: dict[str, str]) -> None:
        self.name = name
        self.sql_name = f"agreement_{os.getpid()}_{name}"
        self.codec, self.definition = DEFINITIONS[name]
        self.skipped = skipped
        self.session = Session(self.sql_name)
        self.oracle = Session(self.sql_name)
        self.collations = ["default", "C"]

    def offers(self, session: Session, feature: str, statements: str) -> bool:
        try:
            session.run(statements)
            return True
        except Failure as failure:
            self.skipped[feature] = str(failure).splitlines()[0]
            return False

    def create(self, home: Session) -> bool:
        if not self.offers(home, self.name, f"CREATE DATABASE {self.sql_name} TEMPLATE template0 {self.definition}"):
            return False
        home.run(f"ALTER DATABASE {self.sql_name} SET search_path = world, public")
        self.session.run(SETUP)

        # ICU has no converter for SQL_ASCII
        for name, (locale, is_deterministic) in ICU_COLLATIONS.items() if self.name != "sql_ascii" else ():
            if self.offers(self.session, "ICU collations", f"CREATE COLLATION {name} "
                           f"(provider = icu, locale = '{locale}', deterministic = {is_deterministic})"):
                self.collations.append(name)
        return True

    def offers_postgis(self) -> bool:
        return self.offers(self.session, "PostGIS", "CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public")

    def start_world(self) -> None:
        """A new backend and an empty schema, so that a seed does the same alone as in a long run."""
        self.session.close()
        self.session = Session(self.sql_name)
        self.session.run("DROP SCHEMA IF EXISTS world CASCADE; CREATE SCHEMA world;"
                         "CREATE TABLE searches (id serial, filter filterql);"
                         "CREATE INDEX ON searches USING gin (filter) WITH (gin_pending_list_limit = 64)")

    def collation(self, name: Optional[str] = None) -> Collation:
        return Collation(self.oracle, name or "default")

    def holdable(self, texts: list[str]) -> list[str]:
        """Those that fit the encoding, in lower case too: ICU makes two characters of İ, and EUC_JP lacks one."""
        def fits(text: str) -> bool:
            return text.encode(self.codec, "replace").decode(self.codec) == text

        return [text for text in texts if fits(text + text.lower())]

    def drop(self, home: Session) -> None:
        self.session.close()
        self.oracle.close()
        home.run(f"DROP DATABASE IF EXISTS {self.sql_name}")
