/*
 * quote.c
 *		The only way by which a value or a name gets into SQL text.
 *
 * Nothing here steps by characters, so no byte can carry it past a quote.  That
 * is sound because in every server encoding a byte below 128 is a character by
 * itself, and the text is first verified to be in the encoding.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/builtins.h"

#include "base/source.h"
#include "deparse/deparse.h"

typedef enum Quoting
{
	AS_STRING,
	AS_NAME
} Quoting;

/* The bytes of a character that a reader would not see, and that \u can spell; or 0 */
static int
invisible_length(const char *at)
{
	if (!IS_HIGHBIT_SET(*at))
		return *at < ' ';
	return GetDatabaseEncoding() == PG_UTF8 ? space_length(at) : 0;
}

/* With E'' a backslash means the same under any standard_conforming_strings */
static bool
needs_escapes(const char *text)
{
	while (*text != '\0' && *text != '\\' && invisible_length(text) == 0)
		text++;
	return *text != '\0';
}

static void
write_string(StringInfo out, const char *text)
{
	static const char controls[] = "\t\n\r\f";

	appendStringInfoString(out, needs_escapes(text) ? "E'" : "'");
	for (const char *at = text; *at != '\0'; at += Max(invisible_length(at), 1))
	{
		const char *control = strchr(controls, *at);

		if (*at == '\'' || *at == '\\')
			appendStringInfoChar(out, *at);
		if (control != NULL)
			appendStringInfo(out, "\\%c", "tnrf"[control - controls]);
		else if (invisible_length(at) > 0)
			appendStringInfo(out, "\\u%04X", code_point(at));
		else
			appendStringInfoChar(out, *at);
	}
	appendStringInfoChar(out, '\'');
}

static const char *
quote(const char *text, Quoting quoting)
{
	StringInfoData out;
	const char *quoted;

	pg_verifymbstr(text, (int) strlen(text), false);
	if (quoting == AS_NAME)
		return quote_identifier(text);

	initStringInfo(&out);
	write_string(&out, text);
	quoted = pstrdup(out.data);
	pfree(out.data);
	return quoted;
}

const char *
quoted_string(const char *text)
{
	return quote(text, AS_STRING);
}

const char *
quoted_name(const char *name)
{
	return quote(name, AS_NAME);
}

/* qualifier.name, or only the name if the qualifier is NULL */
const char *
qualified_name(const char *qualifier, const char *name)
{
	return qualifier != NULL ? psprintf("%s.%s", quoted_name(qualifier), quoted_name(name))
							 : quoted_name(name);
}
