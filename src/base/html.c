/*
 * html.c
 *		Rich text as the plain text that a reader sees.
 *
 * Inline tags, comments, scripts and styles vanish, a run of block tags and
 * line breaks becomes one space, and character references are decoded.
 * Anything else stands as it is, and so does a "<" that is never closed, as in
 * "x<y".  The work is linear in the length of the text.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "base/html.h"
#include "base/source.h"
#include "base/text.h"

/* The commonest come first */
static const char *const block_tags[] = {
	"p",		  "br",		 "div",		"li",	 "ul",		   "ol",	  "td",
	"tr",		  "th",		 "h1",		"h2",	 "h3",		   "h4",	  "h5",
	"h6",		  "address", "article", "aside", "blockquote", "caption", "center",
	"dd",		  "details", "dialog",	"dir",	 "dl",		   "dt",	  "fieldset",
	"figcaption", "figure",	 "footer",	"form",	 "header",	   "hgroup",  "hr",
	"legend",	  "main",	 "menu",	"nav",	 "option",	   "pre",	  "search",
	"section",	  "summary", "table",	"tbody", "tfoot",	   "thead",	  NULL};

/* A browser shows nothing from these up to their end tags */
static const char *const hidden_tags[] = {"script", "style",   "title",	   "template",
										  "iframe", "noembed", "noframes", NULL};

typedef struct HtmlReader
{
	const char *end;
	const char *searched; /* a tag was followed up to here, and had no end */
	bool in_break;
} HtmlReader;

static bool
is_html_space(char c)
{
	return c == ' ' || c == '\t' || c == '\n' || c == '\r' || c == '\f';
}

static bool
ends_name(char c)
{
	return c == '>' || c == '/' || is_html_space(c);
}

/* The end of the comment that starts here.  "<!-->" is a whole one, and "--!>" ends one too. */
static const char *
comment_end(const char *start, const char *end)
{
	for (const char *at = start + 4; (at = memchr(at, '>', end - at)) != NULL; at++)
		if (memcmp(at - 2, "--", 2) == 0 || (at - start >= 7 && memcmp(at - 3, "--!", 3) == 0))
			return at + 1;
	return end;
}

/*
 * The end of the tag that starts here, or NULL if it has none.  A "<" can
 * stand in a quoted value; but not in text that was searched in vain before,
 * or each "<" could send the search to the end again.
 */
static const char *
tag_end(HtmlReader *reader, const char *at)
{
	bool has_attributes = at[1] != '!' && at[1] != '?';
	bool before_value = false;
	bool in_bare_value = false;
	char quote = '\0';

	for (at++; at < reader->end && (*at != '<' || (quote != '\0' && at > reader->searched)); at++)
	{
		if (quote != '\0')
			quote = (char) (*at == quote ? '\0' : quote);
		else if (*at == '>')
			return at + 1;
		else if (is_html_space(*at))
			in_bare_value = false;
		else if (before_value)
		{
			before_value = false;
			in_bare_value = *at != '"' && *at != '\'';
			quote = (char) (in_bare_value ? '\0' : *at);
		}
		else
			before_value = *at == '=' && has_attributes && !in_bare_value;
	}
	reader->searched = Max(reader->searched, at);
	return NULL;
}

static bool
is_one_of(FqString name, const char *const *tags)
{
	/* Letters in ASCII differ from their capitals by this bit */
	char first = (char) (name.data[0] | 0x20);

	for (; *tags != NULL; tags++)
		if (**tags == first && strlen(*tags) == (size_t) name.length &&
			pg_strncasecmp(name.data, *tags, name.length) == 0)
			return true;
	return false;
}

/* The place after an element's end tag.  No other tag counts before it, as in a script's "a<b". */
static const char *
element_end(const char *at, const char *end, FqString name)
{
	for (; (at = memmem(at, end - at, "</", 2)) != NULL; at += 2)
	{
		CHECK_FOR_INTERRUPTS();
		if (end - at > name.length + 2 && pg_strncasecmp(at + 2, name.data, name.length) == 0 &&
			ends_name(at[name.length + 2]))
		{
			at = memchr(at, '>', end - at);
			break;
		}
	}
	return at != NULL ? at + 1 : end;
}

/* Pass the markup at a "<", and return its end; NULL if it is none */
static const char *
read_markup(HtmlReader *reader, const char *at)
{
	const char *next;
	FqString name;

	if (reader->end - at < 3 || !(is_letter(at[1]) || at[1] == '/' || at[1] == '!' || at[1] == '?'))
		return NULL;
	if (reader->end - at >= 4 && memcmp(at, "<!--", 4) == 0)
		return comment_end(at, reader->end);
	next = tag_end(reader, at);
	if (next == NULL)
		return NULL;

	/* The tag's own ">" ends this loop */
	name = (FqString){at + (at[1] == '/' ? 2 : 1), 0};
	while (!ends_name(name.data[name.length]))
		name.length++;

	/* SVG and XHTML have <title/>, which has no end tag */
	if (at[1] != '/' && next[-2] != '/' && is_one_of(name, hidden_tags))
		return element_end(next, reader->end, name);
	reader->in_break = reader->in_break || is_one_of(name, block_tags);
	return next;
}

/* Copy a byte and the plain text after it, and return the end of that */
static const char *
copy_plain(const char *start, const char *end, StringInfo text)
{
	const char *at = start + 1;

	while (at < end && *at != '<' && *at != '&' && *at != '\n' && *at != '\r')
		at++;
	appendBinaryStringInfo(text, start, (int) (at - start));
	return at;
}

FqString
html_to_text(FqString html)
{
	HtmlReader reader = {html.data + html.length, html.data, false};
	StringInfoData text;

	initStringInfo(&text);
	for (const char *at = html.data; at < reader.end;)
	{
		const char *next = *at == '<' ? read_markup(&reader, at) : NULL;

		CHECK_FOR_INTERRUPTS();
		if (*at == '\n' || *at == '\r' || (reader.in_break && is_html_space(*at)))
			reader.in_break = true;
		else if (next == NULL)
		{
			if (reader.in_break && text.len > 0 && text.data[text.len - 1] != ' ')
				appendStringInfoChar(&text, ' ');
			reader.in_break = false;
			next = *at == '&' ? html_read_reference(at, reader.end, &text) : NULL;
			if (next == NULL)
				next = copy_plain(at, reader.end, &text);
		}
		at = next != NULL ? next : at + 1;
	}
	return (FqString){text.data, text.len};
}
