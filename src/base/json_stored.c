/*
 * json_stored.c
 *		From stored json to jsonb, without the errors of the server's cast.
 *
 * json keeps any text that has the right syntax, and jsonb cannot hold all of it.
 * An escape such as \u0000 becomes the replacement character here, and a number
 * such as 1e999999 the string that spells it, which a filter still reads as a
 * number.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "base/json.h"
#include "base/text.h"

#define REPLACEMENT_CHARACTER 0xFFFD

/* The digits that numeric has room for */
#define MAX_WHOLE_DIGITS 131072
#define MAX_DECIMALS 16383

/* The code of a \uXXXX, or -1 if there is none here */
static int32
escaped_code(const char *at)
{
	int32 code = 0;

	if (at[0] != '\\' || at[1] != 'u')
		return -1;
	for (int i = 2; i < 6; i++)
	{
		if (hex_value(at[i]) < 0)
			return -1;
		code = code * 16 + hex_value(at[i]);
	}
	return code;
}

/* Copy an escape or what stands for it, and return its end */
static const char *
copy_escape(StringInfo out, const char *at)
{
	int32 code = escaped_code(at);
	int length = code < 0 ? 1 + (at[1] != '\0') : 6;

	if (code != 0 && code < 0x80)
	{
		appendBinaryStringInfo(out, at, length);
		return at + length;
	}
	if (is_utf16_surrogate_first(code) && is_utf16_surrogate_second(escaped_code(at + 6)))
	{
		code = (int32) surrogate_pair_to_codepoint(code, escaped_code(at + 6));
		length += 6;
	}

	/* ASCII's own "substitute" is in every encoding */
	if (!text_append_unicode(out, code) && !text_append_unicode(out, REPLACEMENT_CHARACTER))
		appendStringInfoString(out, "\\u001A");
	return at + length;
}

static const char *
copy_string(StringInfo out, const char *at)
{
	appendStringInfoChar(out, *at++);
	for (;;)
	{
		int run = (int) strcspn(at, "\"\\");

		CHECK_FOR_INTERRUPTS();
		run += at[run] == '"';
		appendBinaryStringInfo(out, at, run);
		at += run;
		if (*at == '\0' || (run > 0 && at[-1] == '"'))
			return at;
		at = copy_escape(out, at);
	}
}

static const char *
copy_number(StringInfo out, const char *start)
{
	static const char digits[] = "0123456789";
	const char *at = start + (*start == '-');
	double whole = (double) strspn(at, digits);
	double decimals = 0;
	double exponent = 0;
	bool fits;

	at += (size_t) whole;
	if (*at == '.')
	{
		decimals = (double) strspn(++at, digits);
		at += (size_t) decimals;
	}
	if (*at == 'e' || *at == 'E')
	{
		exponent = (double) strtoll(++at, NULL, 10);
		at += strspn(at, "+-0123456789");
	}

	fits = whole + exponent <= MAX_WHOLE_DIGITS && decimals - exponent <= MAX_DECIMALS;
	appendStringInfoString(out, fits ? "" : "\"");
	appendBinaryStringInfo(out, start, (int) (at - start));
	appendStringInfoString(out, fits ? "" : "\"");
	return at;
}

/* The jsonb for a json value */
Datum
json_to_jsonb(Datum json)
{
	char *source = TextDatumGetCString(json);
	StringInfoData out;
	Datum jsonb;

	initStringInfo(&out);
	for (const char *at = source; *at != '\0';)
	{
		if (*at == '"')
			at = copy_string(&out, at);
		else if (*at == '-' || is_digit(*at))
			at = copy_number(&out, at);
		else
			appendStringInfoCharMacro(&out, *at++);
	}
	pfree(source);
	jsonb = DirectFunctionCall1(jsonb_in, CStringGetDatum(out.data));
	pfree(out.data);
	return jsonb;
}
