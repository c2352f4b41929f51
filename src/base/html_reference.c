/*
 * html_reference.c
 *		Decoding character references, such as &sup2; and &#178;, as a browser does.
 */
#include "postgres.h"

#include "base/html.h"
#include "base/html_names.h"
#include "base/source.h"
#include "base/text.h"

#define BEYOND_UNICODE 0x110000
#define REPLACEMENT_CHARACTER 0xFFFD

/* Append one or two characters, or nothing if the database's encoding lacks one */
static bool
append_characters(StringInfo text, uint32 code, uint32 second_code)
{
	int before = text->len;

	if (text_append_unicode(text, code == 0xA0 ? ' ' : code) &&
		(second_code == 0 || text_append_unicode(text, second_code)))
		return true;
	text->data[text->len = before] = '\0';
	return false;
}

/* Read what follows "&#".  The semicolon may be missing. */
static const char *
read_number(const char *at, const char *end, StringInfo text)
{
	int base = at < end && (*at == 'x' || *at == 'X') ? 16 : 10;
	const char *digits = at + (base == 16);
	uint32 code = 0;

	for (at = digits; at < end && hex_value(*at) >= 0 && hex_value(*at) < base; at++)
		code = Min(code * base + hex_value(*at), BEYOND_UNICODE);
	if (at == digits)
		return NULL;

	if (code >= 0x80 && code <= 0x9F)
		code = windows_1252[code - 0x80];
	else if (code == 0 || code == BEYOND_UNICODE || (code >= 0xD800 && code <= 0xDFFF))
		code = REPLACEMENT_CHARACTER;
	return append_characters(text, code, 0) ? at + (at < end && *at == ';') : NULL;
}

static int
compare_names(const void *key, const void *entry)
{
	const FqString *name = key;
	const char *known = ((const NamedReference *) entry)->name;
	int order = strncmp(name->data, known, name->length);

	return order != 0 ? order : -(known[name->length] != '\0');
}

static const NamedReference *
find_name(const char *at, int length)
{
	FqString name = {at, length};

	return bsearch(&name, named_references, lengthof(named_references), sizeof(NamedReference),
				   compare_names);
}

/* Read what follows "&".  The oldest names need no semicolon, as in "&copy 2024". */
static const char *
read_name(const char *at, const char *end, StringInfo text)
{
	const NamedReference *found = NULL;
	int length = 0;

	while (length < Min(end - at, LONGEST_NAME) && is_word_byte(at[length]))
		length++;
	if (length < end - at && at[length] == ';')
		found = find_name(at, length + 1);
	for (length = Min(length, LONGEST_OLD_NAME); found == NULL && length > 1; length--)
		found = find_name(at, length);

	if (found == NULL || !append_characters(text, found->code, found->second_code))
		return NULL;
	return at + strlen(found->name);
}

/* Append what the reference at an "&" stands for, and return its end; NULL if there is none */
const char *
html_read_reference(const char *at, const char *end, StringInfo text)
{
	if (end - at > 1 && at[1] == '#')
		return read_number(at + 2, end, text);
	return read_name(at + 1, end, text);
}
