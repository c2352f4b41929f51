/*
 * cursor.c
 *		Writing and reading the cursors of pages.
 *
 * A cursor is base64url of a version byte, a CRC-32C, and the last row's sort keys:
 * each a mark, its text and a zero byte.  The checksum starts from a hash of the
 * order, so a cursor for another order fails it just as a damaged one does.
 */
#include "postgres.h"

#include "common/base64.h"
#include "port/pg_bswap.h"
#include "port/pg_crc32c.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "base/digits.h"
#include "query/query.h"
#include "schema/keys.h"

#define VERSION 1
#define HEADER_BYTES (1 + (int) sizeof(uint32))
#define MARK_NULL 'n'
#define MARK_VALUE 'v'

/* Each may nest the conditions after a cursor one level deeper */
#define MAX_CURSOR_KEYS 32

#define KEY_HINT "Set the option \"key\" to fields that are unique, and that pages show."

/* Make the text of values the same in every session, until settings_restore() */
static int
fix_settings(void)
{
	int level = settings_fix("UTC");

	setting_fix("lc_monetary", "C");
	return level;
}

static uint32
checksum(uint32 start, const void *bytes, size_t length)
{
	pg_crc32c crc = start;

	COMP_CRC32C(crc, bytes, length);
	return crc;
}

static uint32
hash_of_order(const List *order)
{
	uint32 hash = PG_UINT32_MAX;
	ListCell *cell;

	foreach (cell, order)
	{
		const FqSortKey *key = lfirst(cell);
		const char *line =
			psprintf("%c%c%c%s %s", key->descending ? '-' : '+', key->nulls_first ? '<' : '>',
					 key->rule.by_case == SWITCH_UNSET ? ' '
					 : key->rule.by_case == SWITCH_ON  ? 'A'
													   : 'a',
					 key->rule.is_count		? "count"
					 : key->rule.is_natural ? "natural"
											: type_names[key->rule.as],
					 key->field->name);

		hash = checksum(hash, line, strlen(line) + 1);
	}
	return hash;
}

static void
transliterate(char *text, const char *from, const char *to)
{
	for (; *text != '\0'; text++)
		if (strchr(from, *text) != NULL)
			*text = to[strchr(from, *text) - from];
}

/* The cursor for a row whose sort keys are these Consts */
char *
cursor_write(uint32 order_hash, const List *values)
{
	int level = fix_settings();
	StringInfoData bytes;
	uint32 sum;
	int room;
	char *text;
	ListCell *cell;

	initStringInfo(&bytes);
	appendStringInfoSpaces(&bytes, HEADER_BYTES);
	foreach (cell, values)
	{
		const Const *value = lfirst(cell);
		Oid function;
		bool is_varlena;

		getTypeOutputInfo(value->consttype, &function, &is_varlena);
		appendStringInfoChar(&bytes, value->constisnull ? MARK_NULL : MARK_VALUE);
		if (!value->constisnull)
			appendStringInfoString(&bytes, OidOutputFunctionCall(function, value->constvalue));
		appendStringInfoChar(&bytes, '\0');
	}
	settings_restore(level);

	sum = pg_hton32(checksum(order_hash, bytes.data + HEADER_BYTES, bytes.len - HEADER_BYTES));
	bytes.data[0] = VERSION;
	memcpy(bytes.data + 1, &sum, sizeof(sum));

	room = pg_b64_enc_len(bytes.len);
	text = palloc0(room + 1);
	if (pg_b64_encode((void *) bytes.data, bytes.len, text, room) < 0)
		elog(ERROR, "could not encode a cursor");
	text[strcspn(text, "=")] = '\0';
	transliterate(text, "+/", "-_");
	return text;
}

/* The bytes of a cursor after its header; a length of 0 if it is none for this order */
static FqString
decoded(const FqSource *cursor, uint32 order_hash)
{
	char *text = psprintf("%s%.*s", cursor->text, (4 - cursor->length % 4) % 4, "===");
	int room = pg_b64_dec_len((int) strlen(text));
	char *bytes = palloc(room);
	int length;
	uint32 sum;

	transliterate(text, "-_", "+/");
	length = pg_b64_decode(text, (int) strlen(text), (void *) bytes, room) - HEADER_BYTES;
	if (length <= 0 || *bytes != VERSION)
		return (FqString){NULL, 0};
	memcpy(&sum, bytes + 1, sizeof(sum));
	bytes += HEADER_BYTES;
	if (pg_ntoh32(sum) != checksum(order_hash, bytes, length) || bytes[length - 1] != '\0')
		return (FqString){NULL, 0};
	return (FqString){bytes, length};
}

static Expr *
read_value(Oid type, const char *text)
{
	Oid function;
	Oid parameter;
	Datum value;

	/* The server would read the statement's {NULL} as an array that holds that word */
	if (!Array_nulls && (type_is_array(type) || type_is_rowtype(type)) &&
		strstr(text, "NULL") != NULL)
		fail(BAD_VALUE, NOWHERE, NULL, "cursor needs the setting array_nulls to be on");
	pg_verifymbstr(text, (int) strlen(text), false);
	getTypeInputInfo(type, &function, &parameter);
	value = OidInputFunctionCall(function, pstrdup(text), parameter, -1);

	/* A statement would spell out 1e131071.  A cursor that a page gave has done so already. */
	if (digits_beyond_text(type, value, text, 0) > 0)
		fail(BAD_VALUE, NOWHERE, NULL, "cursor has a number that is not written out");
	return expr_const(type, value);
}

/* A Const for each key of the order, or NIL.  Anyone can make the checksum, so trust nothing. */
static void *
read_values(void *state, const void *item)
{
	const FqEndpoint *endpoint = state;
	FqString bytes = decoded(item, endpoint->order_hash);
	int level = fix_settings();
	List *values = NIL;
	int at = 0;

	while (at < bytes.length && list_length(values) < list_length(endpoint->order))
	{
		const FqSortKey *key = list_nth(endpoint->order, list_length(values));
		Oid type = expr_type(expr_comparable(key->value));
		const char *text = bytes.data + at;

		if (*text != MARK_VALUE && (*text != MARK_NULL || text[1] != '\0'))
			break;
		values = lappend(values, *text == MARK_NULL ? (Expr *) makeNullConst(type, -1, InvalidOid)
													: read_value(type, text + 1));
		at += (int) strlen(text) + 1;
	}
	settings_restore(level);
	return at == bytes.length && list_length(values) == list_length(endpoint->order) ? values : NIL;
}

/* May a client see a field's value?  A relation by itself stands for a key that it may not. */
bool
cursor_may_hold(const FqEndpoint *endpoint, const FqField *field)
{
	const FqScope *scope = endpoint->scope;
	ListCell *cell;

	if (scope->allowed.restricts)
		return (field_is_returned(field) && field->settings->relation == NULL) ||
			   allowed_twin(endpoint, field, true) != NULL;
	if (scope->document == NULL || equal(field->value, scope->document))
		return true;

	/* Beside a document, the key is the one column that a client can reach, by cursor_start */
	foreach (cell, endpoint->key)
		if (equal(((const FqField *) lfirst(cell))->value, field->value))
			return true;
	return false;
}

/* Raise an error unless the order tells all rows apart, by values that the client may see */
static void
check_order(const FqEndpoint *endpoint)
{
	const List *key = endpoint->key;
	ListCell *cell;

	if (key == NIL || (endpoint->binder->options->key == NIL && table_has_heirs(endpoint->scope)))
		fail(BAD_VALUE, NOWHERE, KEY_HINT, "option \"cursor\" needs a key");
	foreach (cell, key)
		if (!cursor_may_hold(endpoint, lfirst(cell)))
			fail(BAD_VALUE, NOWHERE, KEY_HINT, "a cursor would show a key that pages do not");

	foreach (cell, endpoint->order)
	{
		const FqField *field = ((const FqSortKey *) lfirst(cell))->field;

		if (field->is_rows ? !field_is_returned(field) : !cursor_may_hold(endpoint, field))
			fail(BAD_VALUE, (FqPlace){endpoint->listing->sort != NIL ? field->name : NULL, 0},
				 "Sort by fields that pages show.",
				 "a cursor would show a value that pages do not");
	}
	if (list_length(endpoint->order) > MAX_CURSOR_KEYS)
		fail_limit(NOWHERE, "fields in the order of a cursor", list_length(endpoint->order),
				   MAX_CURSOR_KEYS);
}

/* Under the option "cursor", once the order is bound */
void
cursor_bind(FqEndpoint *endpoint)
{
	const FqParameter *cursor = endpoint->listing->cursor;
	List *values;

	check_order(endpoint);
	endpoint->order_hash = hash_of_order(endpoint->order);
	if (cursor == NULL)
		return;

	if (endpoint->offset > 0)
		fail(BAD_VALUE, parameter_place(cursor), "Leave the page number or the offset out.",
			 "a cursor cannot be combined with another position");
	if (endpoint->listing->most > 0)
		fail(UNSUPPORTED, parameter_place(cursor), "Page by offset, or leave searchlimit out.",
			 "a cursor does not tell how many rows came before it");
	values = rethrow_as(BAD_VALUE, parameter_place(cursor), read_values, endpoint, &cursor->value);
	if (values == NIL)
		fail(BAD_VALUE, parameter_place(cursor),
			 "Send \"next_cursor\" as it came, with the sort of the page that it came from.",
			 "invalid cursor");
	endpoint->legs = keyset_legs(endpoint->order, values);
}
