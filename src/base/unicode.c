/*
 * unicode.c
 *		Characters by their code points, in any server encoding.
 */
#include "postgres.h"

#include "catalog/namespace.h"

#include "base/source.h"
#include "base/text.h"

/* Append a character in the database's encoding; false if there is no such character */
bool
text_append_unicode(StringInfo buffer, uint32 code)
{
	unsigned char utf8[8] = {0};
	unsigned char converted[32];
	int encoding = GetDatabaseEncoding();
	int length;
	Oid conversion;

	if (!is_valid_unicode_codepoint(code) || (code >= 0xD800 && code <= 0xDFFF))
		return false;

	length = pg_utf_mblen(unicode_to_utf8(code, utf8));
	if (code < 0x80 || encoding == PG_UTF8 || encoding == PG_SQL_ASCII)
	{
		appendBinaryStringInfo(buffer, (char *) utf8, length);
		return true;
	}

	conversion = FindDefaultConversionProc(PG_UTF8, encoding);
	if (!OidIsValid(conversion) ||
		pg_do_encoding_conversion_buf(conversion, PG_UTF8, encoding, utf8, length, converted,
									  sizeof(converted), true) != length)
		return false;

	/* The conversion to EUC_TW has planes that the encoding's verifier refuses, as for U+72ED */
	if (!pg_verifymbstr((char *) converted, (int) strlen((char *) converted), true))
		return false;
	appendStringInfoString(buffer, (char *) converted);
	return true;
}
