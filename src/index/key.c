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
	path = hash_more(path, '.');
	if (!text_is_ascii(key))
	{
		char *folded = text_fold_name(key.data, key.length);

		path = hash_string(path, text_string(folded));
		pfree(folded);
		return path;
	}
	for (int i = 0; i < key.length; i++)
		path = hash_more(path, pg_ascii_tolower((unsigned char) key.data[i]));
	return path;
}

/*
 * Is this the path of ENTRY_LIST?  Ask only of a top-level key, since hashes can
 * be made to collide.
 */
bool
path_is_entry_list(uint32 path)
{
	return path == path_extend(path_root(), text_string(ENTRY_LIST));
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

/* Where a value is, not counting the arrays around it */
typedef enum Depth
{
	AT_ROOT,
	IN_ENTRY_LIST,
	ELSEWHERE
} Depth;

/* A container whose keys are still to be made */
typedef struct Pending
{
	FqValue container;
	uint32 path;
	Depth depth;
} Pending;

typedef struct Extraction
{
	FqKey *keys;
	int count;
	int capacity;
	uint32 *paths; /* of each value */
	int values;

	/* A stack, as jsonb can be nested deeper than recursion could follow */
	Pending *pending;
	int npending;
	int pending_capacity;
} Extraction;

static void
add_key(Extraction *extraction, FqKey key)
{
	extraction->keys[extraction->count++] = key;
}

static void
add_string(Extraction *extraction, uint32 path, FqString string)
{
	static const FqKeyClass stamp_classes[DOMAIN_COUNT] = {[DOMAIN_INSTANT] = CLASS_INSTANT,
														   [DOMAIN_LOCAL] = CLASS_LOCAL,
														   [DOMAIN_DAY] = CLASS_DAY,
														   [DOMAIN_TIME] = CLASS_TIME};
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
	else if (reading.domain != DOMAIN_TEXT && !reading.is_variant)
	{
		/* In this version of the keys, a fraction does round up to the next second */
		int64 micros = reading.domain == DOMAIN_DAY ? reading.ordinal * USECS_PER_DAY
													: reading.ordinal + reading.is_clamped;

		add_key(extraction, key_of_ordinal(path, stamp_classes[reading.domain], micros));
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
add_value(Extraction *extraction, uint32 path, FqValue value, Depth depth)
{
	if (!value_is_container(value))
	{
		if (value.kind != VALUE_NULL)
			add_scalar(extraction, path, value);
		return;
	}
	if (extraction->npending == extraction->pending_capacity)
	{
		extraction->pending_capacity *= 2;
		extraction->pending =
			repalloc_huge(extraction->pending, extraction->pending_capacity * sizeof(Pending));
	}
	extraction->pending[extraction->npending++] = (Pending){value, path, depth};
}

static void
add_array(Extraction *extraction, Pending array)
{
	for (FqItems items = items_of(array.container); items_remain(&items);)
	{
		CHECK_FOR_INTERRUPTS();
		add_value(extraction, array.path, items_take(&items), array.depth);
	}
}

static void
add_object(Extraction *extraction, Pending object)
{
	FqItems values = values_from(object.container, 0);
	FqValue id = object.depth == IN_ENTRY_LIST ? value_at(object.container, ENTRY_ID) : NO_VALUE;

	for (FqItems keys = items_of(object.container); items_remain(&keys);)
	{
		uint32 path = path_extend(object.path, value_string(items_take(&keys)));
		FqValue value = items_take(&values);
		bool is_list =
			object.depth == AT_ROOT && value_is_container(value) && path_is_entry_list(path);

		CHECK_FOR_INTERRUPTS();
		add_value(extraction, path, value, is_list ? IN_ENTRY_LIST : ELSEWHERE);
	}
	if (id.kind == VALUE_STRING || id.kind == VALUE_NUMBER)
		add_value(extraction, path_extend(path_select(object.path, id), text_string(ENTRY_VALUES)),
				  value_at(object.container, ENTRY_VALUES), ELSEWHERE);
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
	Extraction extraction = {.capacity = 32, .pending_capacity = 16};

	extraction.keys = palloc(extraction.capacity * sizeof(FqKey));
	extraction.paths = palloc(extraction.capacity * sizeof(uint32));
	extraction.pending = palloc(extraction.pending_capacity * sizeof(Pending));
	add_value(&extraction, path_root(), document, AT_ROOT);
	while (extraction.npending > 0)
	{
		Pending next = extraction.pending[--extraction.npending];

		(next.container.kind == VALUE_ARRAY ? add_array : add_object)(&extraction, next);
	}
	pfree(extraction.pending);

	mark_several(&extraction);
	pfree(extraction.paths);
	*count = extraction.count;
	return extraction.keys;
}
