-- The keys that filterql_ops stores for a document, read from the page of an index on it alone
CREATE EXTENSION pageinspect;
CREATE TABLE one_document (doc jsonb);
CREATE INDEX its_keys ON one_document USING gin (doc filterql_ops) WITH (fastupdate = off);

-- A page has 24 bytes of header and 4 for each item; an item has 8, and then its key with a byte of length
CREATE FUNCTION keys_of(document jsonb) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	TRUNCATE one_document;
	INSERT INTO one_document VALUES (document);
	RETURN (
		SELECT coalesce(string_agg(encode(substr(page, item + 10, get_byte(page, item + 8) / 2 - 1), 'hex'), ' ' ORDER BY at), '')
		FROM get_raw_page('its_keys', 1) page, page_header(page) header, generate_series(24, header.lower - 4, 4) at,
			LATERAL (SELECT get_byte(page, at) + get_byte(page, at + 1) % 128 * 256) i(item)
		WHERE get_byte(page, item + 7) < 128);
END $$;
