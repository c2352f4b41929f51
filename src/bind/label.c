/*
 * label.c
 *		Finding the labels of an enum that equal a literal, in any case if the test ignores it.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_enum.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/syscache.h"

#include "bind/typed_literal.h"

typedef struct Label
{
	Oid oid;
	const char *name;
	FqString text; /* normalized and folded as the test's literals are */
	bool is_taken;
} Label;

struct FqLabels
{
	const FqLiteralReader *reader;
	int count;
	Label items[FLEXIBLE_ARRAY_MEMBER];
};

/* The labels of the reader's field that can be used in this transaction */
FqLabels *
labels_read(const FqLiteralReader *reader)
{
	CatCList *rows =
		SearchSysCacheList1(ENUMTYPOIDNAME, ObjectIdGetDatum(reader->field->element_type));
	FqLabels *labels = palloc(offsetof(FqLabels, items) + rows->n_members * sizeof(Label));

	labels->reader = reader;
	labels->count = 0;
	for (int i = 0; i < rows->n_members; i++)
	{
		Form_pg_enum row = (Form_pg_enum) GETSTRUCT(&rows->members[i]->tuple);
		const char *name = pstrdup(NameStr(row->enumlabel));

		if (EnumUncommitted(row->oid))
			reader->binder->uses_session = true;
		else
			labels->items[labels->count++] =
				(Label){row->oid, name, literal_text(reader, name), false};
	}
	ReleaseCatCacheList(rows);
	reader->binder->uses_enum = true;
	return labels;
}

/* The labels that equal a literal, by their indexes.  One that is spelled just like it is first. */
static List *
labels_equal_to(const FqLabels *labels, const FqLiteral *literal)
{
	List *found = NIL;
	FqString wanted;

	if (literal->kind == LITERAL_MOMENT)
		fail_literal(labels->reader, literal, labels->reader->field->element_type);
	wanted = literal_text(labels->reader, literal->text);
	for (int i = 0; i < labels->count; i++)
		if (text_equal(labels->items[i].text, wanted))
			found = strcmp(labels->items[i].name, literal->text) == 0 ? lcons_int(i, found)
																	  : lappend_int(found, i);
	return found;
}

static Expr *
label_const(const FqLabels *labels, int index)
{
	return expr_const(labels->reader->field->element_type,
					  ObjectIdGetDatum(labels->items[index].oid));
}

/* Add the labels that equal a literal to a list, each only once in all; false if there are none */
bool
labels_take(FqLabels *labels, const FqLiteral *literal, List **constants)
{
	List *found = labels_equal_to(labels, literal);
	ListCell *cell;

	foreach (cell, found)
	{
		if (!labels->items[lfirst_int(cell)].is_taken)
			*constants = lappend(*constants, label_const(labels, lfirst_int(cell)));
		labels->items[lfirst_int(cell)].is_taken = true;
	}
	return found != NIL;
}

/* The one label that a literal stands for as a bound, or NULL */
Expr *
labels_best(const FqLabels *labels, const FqLiteral *literal)
{
	List *found = labels_equal_to(labels, literal);

	return found != NIL ? label_const(labels, linitial_int(found)) : NULL;
}
