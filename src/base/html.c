/*
 * html.c
 *		Rich text as the plain text that a reader sees.
 *
 * Inline tags vanish, a run of block tags and line breaks becomes one space,
 * and character references are decoded.  Anything else, a lone "<" included,
 * stands as it is.  The work is linear in the length of the text.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/source.h"
#include "base/text.h"

#define LONGEST_REFERENCE 10

static const char *const block_tags[] = {"blockquote", "br",	"dd", "div", "dl", "dt", "h1", "h2",
										 "h3",		   "h4",	"h5", "h6",	 "hr", "li", "ol", "p",
										 "pre",		   "table", "td", "th",	 "tr", "ul"};

/* The names of U+00C0 to U+00FF, in order */
static const char *const latin_letters[] = {
	"Agrave", "Aacute", "Acirc",  "Atilde", "Auml",	  "Aring",	"AElig", "Ccedil",
	"Egrave", "Eacute", "Ecirc",  "Euml",	"Igrave", "Iacute", "Icirc", "Iuml",
	"ETH",	  "Ntilde", "Ograve", "Oacute", "Ocirc",  "Otilde", "Ouml",	 "times",
	"Oslash", "Ugrave", "Uacute", "Ucirc",	"Uuml",	  "Yacute", "THORN", "szlig",
	"agrave", "aacute", "acirc",  "atilde", "auml",	  "aring",	"aelig", "ccedil",
	"egrave", "eacute", "ecirc",  "euml",	"igrave", "iacute", "icirc", "iuml",
	"eth",	  "ntilde", "ograve", "oacute", "ocirc",  "otilde", "ouml",	 "divide",
	"oslash", "ugrave", "uacute", "ucirc",	"uuml",	  "yacute", "thorn", "yuml"};

static const struct
{
	const char *name;
	uint32 code;
} signs[] = {{"amp", '&'},		 {"lt", '<'},		{"gt", '>'},	   {"quot", '"'},
			 {"apos", '\''},	 {"nbsp", 0xA0},	{"pound", 0xA3},   {"sect", 0xA7},
			 {"copy", 0xA9},	 {"laquo", 0xAB},	{"reg", 0xAE},	   {"deg", 0xB0},
			 {"raquo", 0xBB},	 {"ndash", 0x2013}, {"mdash", 0x2014}, {"lsquo", 0x2018},
			 {"rsquo", 0x2019},	 {"ldquo", 0x201C}, {"rdquo", 0x201D}, {"bdquo", 0x201E},
			 {"hellip", 0x2026}, {"euro", 0x20AC},	{"trade", 0x2122}};

/* The character that the text between "&" and ";" names, or 0 */
static uint32
referenced_character(FqString name)
{
	if (name.length > 1 && name.data[0] == '#')
	{
		int base = name.data[1] == 'x' || name.data[1] == 'X' ? 16 : 10;
		uint32 code = 0;

		for (int i = base == 16 ? 2 : 1; i < name.length; i++)
		{
			int digit = hex_value(name.data[i]);

			if (digit < 0 || digit >= base)
				return 0;
			code = code * base + digit;
		}
		return code;
	}
	for (size_t i = 0; i < lengthof(signs); i++)
		if (text_equal(name, text_string(signs[i].name)))
			return signs[i].code;
	for (size_t i = 0; i < lengthof(latin_letters); i++)
		if (text_equal(name, text_string(latin_letters[i])))
			return 0xC0 + i;
	return 0;
}

/* Append the character that a reference names, and return its end; NULL if it is none */
static const char *
read_reference(const char *at, const char *end, StringInfo text)
{
	const char *semicolon = memchr(at, ';', Min(end - at, LONGEST_REFERENCE + 1));
	uint32 code;

	if (semicolon == NULL)
		return NULL;
	code = referenced_character((FqString){at + 1, (int) (semicolon - at - 1)});
	return text_append_unicode(text, code == 0xA0 ? ' ' : code) ? semicolon + 1 : NULL;
}

/* The end of the tag or comment that starts here, or NULL if there is none */
static const char *
tag_end(const char *at, const char *end)
{
	char quote = '\0';

	if (end - at < 3 || !(is_letter(at[1]) || at[1] == '/' || at[1] == '!'))
		return NULL;

	if (end - at >= 4 && memcmp(at, "<!--", 4) == 0)
	{
		const char *close = memmem(at, end - at, "-->", 3);

		return close != NULL ? close + 3 : end;
	}

	for (at++; at < end && *at != '<'; at++)
	{
		if (quote != '\0')
			quote = (char) (*at == quote ? '\0' : quote);
		else if ((*at == '"' || *at == '\'') && at[-1] == '=')
			quote = *at;
		else if (*at == '>')
			return at + 1;
	}
	return NULL;
}

static bool
is_block_tag(const char *tag)
{
	const char *name = tag + (tag[1] == '/' ? 2 : 1);
	size_t length = 0;

	/* The tag's own ">" ends this loop */
	while (is_word_byte(name[length]))
		length++;
	for (size_t i = 0; i < lengthof(block_tags); i++)
		if (strlen(block_tags[i]) == length && pg_strncasecmp(name, block_tags[i], length) == 0)
			return true;
	return false;
}

FqString
html_to_text(FqString html)
{
	const char *end = html.data + html.length;
	StringInfoData text;
	bool in_break = false;

	initStringInfo(&text);
	for (const char *at = html.data; at < end;)
	{
		const char *next = *at == '<' ? tag_end(at, end) : NULL;

		CHECK_FOR_INTERRUPTS();
		if (next != NULL)
			in_break = in_break || is_block_tag(at);
		else if (*at == '\n' || *at == '\r' || (in_break && (*at == ' ' || *at == '\t')))
			in_break = true;
		else
		{
			if (in_break && text.len > 0 && text.data[text.len - 1] != ' ')
				appendStringInfoChar(&text, ' ');
			in_break = false;
			next = *at == '&' ? read_reference(at, end, &text) : NULL;
			if (next == NULL)
				appendStringInfoChar(&text, *at);
		}
		at = next != NULL ? next : at + 1;
	}
	return (FqString){text.data, text.len};
}
