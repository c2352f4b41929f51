/*
 * coarse.c
 *		Names and values, made so coarse that they are the same wherever a test finds them equal.
 *
 * Filters and subjects both go through here, so no dialect's rule for case, white
 * space, positions or booleans has to be known on the other side.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "alerts/alerts.h"
#include "base/source.h"
#include "compute/reading.h"

#define SIGN_BIT (UINT64CONST(1) << 63)

/* What ICU gives for a letter that the encoding lacks, as for the lower case of I in Turkey */
#define SUBSTITUTE 0x1A

/* What lower() leaves apart, or gives by the letters around it: dotless i, final sigma and such */
static const uint32 twin_codes[][2] = {{0x0131, 'i'}, {0x0130, 'i'},	{SUBSTITUTE, 'i'},
									   {0x0307, 0},	  {0x03C2, 0x03C3}, {0x017F, 's'},
									   {0x212A, 'k'}};

/* The same in the database's encoding, as far as it has them */
static FqString twins[lengthof(twin_codes)][2];

static void
learn_twins(void)
{
	static bool is_known;

	for (size_t i = 0; !is_known && i < lengthof(twin_codes); i++)
	{
		for (int side = 0; side < 2; side++)
		{
			StringInfoData text;

			initStringInfo(&text);
			if (twin_codes[i][side] != 0)
				text_append_unicode(&text, twin_codes[i][side]);
			twins[i][side] = text_string(MemoryContextStrdup(TopMemoryContext, text.data));
		}
	}
	is_known = true;
}

static FqString
without_twins(FqString string)
{
	char *plain = palloc(string.length + 1);
	int length = 0;

	learn_twins();
	for (int at = 0; at < string.length;)
	{
		FqString character = {
			string.data + at,
			Min(pg_encoding_mblen(GetDatabaseEncoding(), string.data + at), string.length - at)};

		CHECK_FOR_INTERRUPTS();
		at += character.length;
		for (size_t i = 0; i < lengthof(twins); i++)
			if (text_equal(character, twins[i][0]) && twins[i][1].length <= character.length)
				character = twins[i][1];
		memcpy(plain + length, character.data, character.length);
		length += character.length;
	}
	return (FqString){plain, length};
}

static inline bool
is_coarse(FqString string)
{
	for (int i = 0; i < string.length; i++)
		if (string.data[i] <= ' ' || IS_HIGHBIT_SET(string.data[i]) ||
			(string.data[i] >= 'A' && string.data[i] <= 'Z'))
			return false;
	return true;
}

/* Text without its case and its white space.  That of a prefix is a prefix of the whole's. */
FqString
coarse_text(FqString string)
{
	if (is_coarse(string))
		return string;
	string = text_normalize(text_lower(string, NULL), NORMALIZE_COMPACT, NULL);
	return text_is_ascii(string) && memchr(string.data, SUBSTITUTE, string.length) == NULL
			   ? string
			   : without_twins(string);
}

static bool
is_all_digits(FqString string)
{
	for (int i = 0; i < string.length; i++)
		if (!is_digit(string.data[i]))
			return false;
	return string.length > 0;
}

/* A field's hash after one more key.  A dot may part steps, and digits may be a position. */
uint32
coarse_field(uint32 field, FqString key)
{
	const char *end = key.data + key.length;

	for (const char *at = key.data; at <= end;)
	{
		const char *dot = memchr(at, '.', end - at);
		FqString step = {at, (int) ((dot != NULL ? dot : end) - at)};

		CHECK_FOR_INTERRUPTS();
		at += step.length + 1;
		if (field != ROOT_FIELD && is_all_digits(step))
			continue;
		step = coarse_text(step);
		field = (uint32) hash_bytes_extended((const uint8 *) step.data, step.length, field) | 1;
	}
	return field;
}

/* The same after a filter's name for a field, where "" is the element itself */
uint32
coarse_name(uint32 field, const char *name)
{
	return *name != '\0' ? coarse_field(field, text_string(name)) : field;
}

/* A step that picks an element leads to one of the values that the path has without it */
uint32
coarse_path(const List *steps)
{
	uint32 field = ROOT_FIELD;
	ListCell *cell;

	foreach (cell, steps)
	{
		const FqPathStep *step = lfirst(cell);

		if (step->selected == NULL)
			field = coarse_field(field, text_string(step->key));
	}
	return field;
}

/* Rounding keeps the order, so a bound that includes its end stays true */
uint64
coarse_number(double number)
{
	uint64 bits;

	number = number == 0 ? 0 : number;
	memcpy(&bits, &number, sizeof(bits));
	return (bits & SIGN_BIT) != 0 ? ~bits : bits | SIGN_BIT;
}

uint64
coarse_moment(int64 microseconds)
{
	return (uint64) microseconds ^ SIGN_BIT;
}

/* Read a number in any spelling that a literal may have */
bool
coarse_read_number(FqString string, double *number)
{
	FqReading reading;

	string_read(string, DOMAIN_BIT(DOMAIN_NUMERAL), &reading);
	if (reading.domain == DOMAIN_TEXT)
		string_read_loosely(string, &reading);
	if (reading.domain == DOMAIN_TEXT)
		return false;
	*number = decimal_to_double(&reading.number);
	return true;
}

/* A column reads a UUID with or without these */
static uint64
hash_without_punctuation(FqString coarse)
{
	unsigned char *kept = palloc(coarse.length + 1);
	int length = 0;
	uint64 hash;

	for (int i = 0; i < coarse.length; i++)
		if (coarse.data[i] != '-' && coarse.data[i] != '{' && coarse.data[i] != '}')
			kept[length++] = coarse.data[i];
	hash = hash_bytes_extended(kept, length, 0);
	pfree(kept);
	return hash;
}

/* The point of all that may equal some coarse text.  A boolean is the number that spells it. */
FqSpan
coarse_equal(uint32 field, FqString coarse)
{
	int truth = coarse.length <= (int) strlen("false")
					? boolean_spelled(pnstrdup(coarse.data, coarse.length), BOOLEANS_WORDS)
					: -1;
	double number = truth;
	bool is_number = truth >= 0 || coarse_read_number(coarse, &number);
	uint64 point = is_number ? coarse_number(number) : hash_without_punctuation(coarse);

	return (FqSpan){field, is_number ? SCALE_NUMBER : SCALE_TEXT, point, point};
}

/*
 * The span of all that starts as some coarse text does, for so many bytes.  The
 * last of those are spelled out, so one search finds prefixes of several lengths.
 */
FqSpan
coarse_prefix(uint32 field, FqString coarse, int length)
{
	int hashed = (length - 1) / PREFIX_STEP * PREFIX_STEP;
	uint64 hash = hash_bytes((const unsigned char *) coarse.data, hashed);
	FqSpan span = {field, SCALE_PREFIX, hash, hash};

	for (int i = hashed; i < hashed + PREFIX_STEP; i++)
	{
		span.low = span.low << BITS_PER_BYTE | (i < length ? (uint8) coarse.data[i] : 0);
		span.high = span.high << BITS_PER_BYTE | (i < length ? (uint8) coarse.data[i] : 0xFF);
	}
	return span;
}
