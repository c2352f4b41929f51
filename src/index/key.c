/*
 * key.c
 *		Making the keys of a document.
 *
 * A key is a hash of the path, a byte for the version and the class, and the
 * value in a form that memcmp() orders.  Each form may make different values
 * equal, but never puts two in the wrong order.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "index/index.h"

/* The first groups of four digits that a key keeps of a number */
#define KEY_DIGIT_GROUPS 5

/* Weights beyond this are all alike */
#define KEY_MAX_WEIGHT 16000

/* FNV-1a: it can be continued, and no release of the server can change it */
static inline uint32
hash_more(uint32 hash, uint8 byte)
{
	return (hash ^ byte) * 16777619U;
}

static uint32
hash_string(uint32 hash, FqString string)
{
	for (int i = 0; i < string.length; i++)
		hash = hash_more(hash, (uint8) string.data[i]);
	return hash;
}

uint32
path_root(void)
{
	return 2166136261U;
}

/* Keys are joined by dots and folded, so "a.b" and a nested "A", "b" are one path */
uint32
path_extend(uint32 path, FqString key)
{
	if (!text_is_ascii(key))
		return hash_string(hash_more(path, '.'), text_string(text_fold_name(key.data, key.length)));

	path = hash_more(path, '.');
	for (int i = 0; i < key.length; i++)
		path = hash_more(path, pg_ascii_tolower((unsigned char) key.data[i]));
	return path;
}

/* The path of the element with an id, which is the same for 7 and "7" */
uint32
path_select(uint32 path, FqValue id)
{
	FqDecimal number;
	FqKey key;

	if (id.kind == VALUE_NUMBER)
		decimal_from_numeric(id.data, &number);
	else if (!decimal_from_text(value_string(id), &number))
		return hash_string(hash_more(path, 0), value_string(id));
	key = key_of_number(0, CLASS_NUMBER, &number);
	return hash_string(path, (FqString){(const char *) key.bytes, key.length});
}

static inline void
append(FqKey *key, uint64 value, int bytes)
{
	while (bytes-- > 0)
		key->bytes[key->length++] = (uint8) (value >> (8 * bytes));
}

/* What sorts before every key of a class */
FqKey
key_first(uint32 path, int class)
{
	FqKey key;

	key.length = 0;
	append(&key, path, 4);
	append(&key, KEY_VERSION << 5 | class, 1);
	return key;
}

/* What sorts after every key that starts like this */
FqKey
key_last(FqKey prefix)
{
	while (prefix.length < KEY_MAX_BYTES)
		append(&prefix, 0xFF, 1);
	return prefix;
}

FqKey
key_of_number(uint32 path, int class, const FqDecimal *number)
{
	FqKey key = key_first(path, class);
	int weight = Max(Min(number->weight, KEY_MAX_WEIGHT), -KEY_MAX_WEIGHT);
	int groups = abs(weight) < KEY_MAX_WEIGHT ? Min(number->ndigits, KEY_DIGIT_GROUPS) : 0;

	while (groups > 0 && number->digits[groups - 1] == 0)
		groups--;
	append(&key, 0x8000 + number->sign * (0x4000 + weight), 2);
	for (int i = 0; i < groups; i++)
		append(&key, number->sign > 0 ? number->digits[i] : 9999 - number->digits[i], 2);

	/* Of two negative numbers that start alike, the shorter is the greater */
	if (number->sign < 0)
		append(&key, 0xFF, 1);
	return key;
}

FqKey
key_of_ordinal(uint32 path, int class, int64 ordinal)
{
	FqKey key = key_first(path, class);

	append(&key, (uint64) ordinal ^ UINT64CONST(0x8000000000000000), 8);
	return key;
}

/* The key of text that is in lower case.  White space is left out, to serve the normalizers. */
FqKey
key_of_text(uint32 path, int class, FqString lowered, bool is_prefix)
{
	FqKey key = key_first(path, class);
	FqScratch scratch;
	FqString text = text_normalize(lowered, NORMALIZE_COMPACT, &scratch);
	bool is_stamp = class == CLASS_DATE_TEXT || class == CLASS_TIME_TEXT;
	int kept = Min(text.length, is_stamp ? KEY_STAMP_BYTES : KEY_TEXT_BYTES);

	memcpy(key.bytes + key.length, text.data, kept);
	key.length += kept;
	if (kept < text.length && !is_stamp && !is_prefix)
		append(&key, hash_string(path_root(), text), 4);
	return key;
}

typedef struct Extraction
{
	FqKey *keys;
	int count;
	int capacity;
	uint32 *paths; /* of each value */
	int values;
	uint32 entry_list;
} Extraction;

static void
add_key(Extraction *extraction, FqKey key)
{
	extraction->keys[extraction->count++] = key;
}

static void
add_string(Extraction *extraction, uint32 path, FqString string)
{
	FqString trimmed = text_normalize(string, NORMALIZE_TRIM, NULL);
	int text_class = CLASS_PLAIN_TEXT;
	FqScratch scratch;
	FqReading reading;

	string_read(trimmed, EVIDENT_DOMAINS, &reading);
	if (reading.domain == DOMAIN_NUMERAL)
	{
		add_key(extraction, key_of_number(path, CLASS_NUMBER, &reading.number));
		text_class = CLASS_NUMBER_TEXT;
	}
	else if (reading.domain != DOMAIN_TEXT)
	{
		add_key(
			extraction,
			key_of_ordinal(path, CLASS_INSTANT + ((int) reading.domain - DOMAIN_INSTANT),
						   reading.ordinal * (reading.domain == DOMAIN_DAY ? USECS_PER_DAY : 1)));
		text_class = reading.domain == DOMAIN_TIME ? CLASS_TIME_TEXT : CLASS_DATE_TEXT;
	}

	/* With white space around it, it is plain text to a test that does not trim */
	add_key(extraction,
			key_of_text(path, trimmed.length == string.length ? text_class : CLASS_PLAIN_TEXT,
						text_lower(string, &scratch), false));
}

static void
add_scalar(Extraction *extraction, uint32 path, FqValue value)
{
	FqDecimal number;

	if (extraction->count + 2 > extraction->capacity)
	{
		extraction->capacity *= 2;
		extraction->keys = repalloc_huge(extraction->keys, extraction->capacity * sizeof(FqKey));
		extraction->paths = repalloc_huge(extraction->paths, extraction->capacity * sizeof(uint32));
	}
	extraction->paths[extraction->values++] = path;

	if (value.kind == VALUE_STRING)
		add_string(extraction, path, value_string(value));
	else if (value.kind == VALUE_NUMBER)
	{
		decimal_from_numeric(value.data, &number);
		add_key(extraction, key_of_number(path, CLASS_NUMBER, &number));
	}
	else
	{
		FqKey key = key_first(path, CLASS_BOOLEAN);

		append(&key, value.kind == VALUE_TRUE, 1);
		add_key(extraction, key);
	}
}

static void
add_value(Extraction *extraction, uint32 path, FqValue value)
{
	FqItems items;
	FqValue id;

	if (value.kind < VALUE_ARRAY)
	{
		if (value.kind != VALUE_NULL)
			add_scalar(extraction, path, value);
		return;
	}

	check_stack_depth();
	items = value.kind == VALUE_ARRAY ? items_of(value) : values_from(value, 0);
	for (FqItems keys = items_of(value); items_remain(&items);)
	{
		CHECK_FOR_INTERRUPTS();
		add_value(extraction,
				  value.kind == VALUE_ARRAY ? path
											: path_extend(path, value_string(items_take(&keys))),
				  items_take(&items));
	}

	id = path == extraction->entry_list ? value_at(value, ENTRY_ID) : NO_VALUE;
	if (id.kind == VALUE_STRING || id.kind == VALUE_NUMBER)
		add_value(extraction, path_extend(path_select(path, id), text_string(ENTRY_VALUES)),
				  value_at(value, ENTRY_VALUES));
}

static int
compare_paths(const void *a, const void *b)
{
	return (*(const uint32 *) a > *(const uint32 *) b) -
		   (*(const uint32 *) a < *(const uint32 *) b);
}

/* Mark the keys whose path has several values */
static void
mark_several(Extraction *extraction)
{
	const uint32 *first = extraction->paths;
	const uint32 *last = first + extraction->values - 1;

	qsort(extraction->paths, extraction->values, sizeof(uint32), compare_paths);
	for (int i = 0; i < extraction->count; i++)
	{
		uint8 *bytes = extraction->keys[i].bytes;
		uint32 path = (uint32) bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
		const uint32 *found;

		if ((bytes[4] & 0x0F) > CLASS_TIME)
			continue;
		found = bsearch(&path, first, extraction->values, sizeof(uint32), compare_paths);
		if ((found > first && found[-1] == path) || (found < last && found[1] == path))
			bytes[4] |= CLASS_SEVERAL;
	}
}

/* The keys of a document, in no order and perhaps with repeats */
FqKey *
keys_extract(FqValue document, int *count)
{
	Extraction extraction = {.capacity = 32};

	extraction.keys = palloc(extraction.capacity * sizeof(FqKey));
	extraction.paths = palloc(extraction.capacity * sizeof(uint32));
	extraction.entry_list = path_extend(path_root(), text_string(ENTRY_LIST));
	add_value(&extraction, path_root(), document);
	mark_several(&extraction);
	pfree(extraction.paths);
	*count = extraction.count;
	return extraction.keys;
}
