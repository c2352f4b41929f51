/*
 * unicode.c
 *		Characters by their code points, and without their accents, in any server encoding.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "common/unicode_norm.h"
#include "miscadmin.h"

#include "base/marks.h"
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

/* The code point of a character in the database's encoding, or 0 if it has none */
static pg_wchar
to_unicode(FqString character)
{
	int encoding = GetDatabaseEncoding();
	unsigned char utf8[32] = {0};
	Oid conversion;

	if (encoding == PG_UTF8)
		return utf8_to_unicode((const unsigned char *) character.data);
	conversion =
		encoding != PG_SQL_ASCII ? FindDefaultConversionProc(encoding, PG_UTF8) : InvalidOid;
	if (!OidIsValid(conversion) ||
		pg_do_encoding_conversion_buf(
			conversion, encoding, PG_UTF8, (unsigned char *) unconstify(char *, character.data),
			character.length, utf8, sizeof(utf8), true) != character.length)
		return 0;
	return utf8[pg_utf_mblen(utf8)] == '\0' ? utf8_to_unicode(utf8) : 0;
}

static int
compare_with_range(const void *code, const void *range)
{
	const pg_wchar *ends = range;

	return (*(const pg_wchar *) code > ends[1]) - (*(const pg_wchar *) code < ends[0]);
}

/* Append a character's decomposition without its marks; false if the encoding cannot hold that */
static bool
append_unaccented(StringInfo out, pg_wchar code)
{
	pg_wchar *parts = unicode_normalize(UNICODE_NFD, (const pg_wchar[]){code, 0});
	bool fits = true;

	for (const pg_wchar *part = parts; fits && *part != 0; part++)
		if (bsearch(part, marks, lengthof(marks), sizeof(*marks), compare_with_range) == NULL)
			fits = text_append_unicode(out, *part);
	pfree(parts);
	return fits;
}

/* Text without its accents: each character is decomposed, and loses its non-spacing marks */
FqString
text_unaccent(FqString string)
{
	StringInfoData out;

	if (text_is_ascii(string))
		return string;
	initStringInfo(&out);
	for (int i = 0, length; i < string.length; i += length)
	{
		const char *at = string.data + i;
		int before = out.len;
		pg_wchar code;

		CHECK_FOR_INTERRUPTS();
		length = Min(pg_encoding_mblen(GetDatabaseEncoding(), at), string.length - i);
		code = IS_HIGHBIT_SET(*at) ? to_unicode((FqString){at, length}) : 0;
		if (code == 0 || !append_unaccented(&out, code))
		{
			out.len = before;
			appendBinaryStringInfo(&out, at, length);
		}
	}
	return (FqString){out.data, out.len};
}
