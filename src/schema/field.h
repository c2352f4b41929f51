/*
 * field.h
 *		From a field's name to where its value is.
 */
#ifndef FILTERQL_FIELD_H
#define FILTERQL_FIELD_H

#include "schema/scope.h"
#include "tree/tree.h"

/* One crossing of a relation */
typedef struct FqJoin
{
	FqScope *scope;
	FqScope *link; /* the table between, or NULL */
	bool to_many;
	bool mirrors_key;  /* own_columns tell all that the join would of other_columns */
	List *own_columns; /* Vars; without a link, they equal the other's pairwise */
	List *other_columns;
	List *conditions;					/* that tie the related rows to ours */
	const FqRelationSettings *relation; /* NULL in a hierarchy */
	const struct FqPairing *pairing;	/* with the related table; NULL in a hierarchy */
} FqJoin;

typedef enum FqStorage
{
	IN_COLUMN,	 /* "value" is the value */
	IN_JSONB,	 /* it is at "path" in the jsonb "value" */
	IN_DOCUMENT, /* it is at "path" in the scope's document */
	IN_PARTS	 /* it has several parts: "x" and "y", or "keys" */
} FqStorage;

/* The 0 of "lines.0.sku", where the allow-list has "lines.sku" */
typedef struct FqPosition
{
	const char *digits;
	int before; /* it stands before so many of the last steps */
} FqPosition;

typedef struct FqField
{
	const char *name;
	const FqSettings *settings;
	List *joins;	/* crossed to reach the scope */
	List *passed;	/* the settings of the relations that it crosses, and of what it stands for */
	FqScope *scope; /* the row or document that it is in */
	const FqScope *element; /* the element that it is, or is in; or NULL */
	const FqJoin *counted;	/* in a test, if it "is_rows": the last join, taken off the others */

	FqStorage storage;
	Expr *value;
	Expr *column;		  /* if "value" is only the jsonb of this */
	FqPath path;		  /* from the top of the jsonb, also in an element */
	List *positions;	  /* of FqPosition: those in its name that its settings' name lacks */
	List *parts;		  /* of a point IN_PARTS in a row, once they are found */
	FqType type;		  /* TYPE_UNKNOWN for jsonb with no declared type */
	Oid element_type;	  /* of a column: its base type, or that of its elements */
	bool is_array;		  /* known to be one */
	bool is_of_rows;	  /* its jsonb is that of an array of rows */
	bool is_counted;	  /* it is the argument of count(), and so one value */
	bool is_rows;		  /* it stands for the rows at the end of its joins, and has no value */
	bool keeps_collation; /* for this test, though it is nondeterministic or a citext's */
	bool is_unlisted;	  /* the application or the catalog named it, and not the allow-list */
	bool is_keyless;	  /* it names a relation that has no one key to compare */
} FqField;

/* What a filter does with a field.  Without a target, that is all that tells its type. */
typedef struct FqUse
{
	const FqTest *test; /* whose operator and values tell it, or NULL */
	FqType type;		/* that a function takes it as */
	bool is_array;
	bool is_jsonb;
} FqUse;

/* field.c */
extern const FqSettings no_settings;
extern FqField *field_resolve(FqBinder *binder, FqScope *scope, const FqFieldRef *ref, FqUse use);
extern FqField *field_find(FqBinder *binder, FqScope *scope, const FqFieldRef *ref);
extern FqField *field_in_options(FqBinder *binder, FqScope *scope, const FqFieldRef *ref,
								 FqUse use);
extern FqField *field_with_settings(FqBinder *binder, FqScope *scope, const FqSettings *settings,
									const FqFieldRef *ref, FqUse use);
extern List *field_parts(const FqField *whole, int position, FqUse use);
extern FqField *field_of_column(FqScope *scope, Expr *column);
extern FqField *field_without_joins(const FqField *field);
extern const FqSettings *relation_at_start(const FqAllowList *allowed, const char *name,
										   const char **rest);
extern bool field_path_crosses(const FqAllowList *allowed, const FqSettings *settings);
extern bool field_crosses_to_many(const FqField *field);
extern bool field_is_collection(const FqField *field);
extern bool field_takes_list(const FqField *field);
extern FQ_NORETURN void fail_no_field(FqPlace place, const char *hint);

/* locate.c */
extern bool field_locate(FqField *field, const FqFieldRef *ref, FqUse use);
extern void field_set_column(FqField *field, Expr *column);
extern void field_read_as_jsonb(FqField *field);

/* position.c */
extern const char *listed_without_positions(const FqAllowList *allowed, const char *name,
											bool or_above, List **positions);
extern bool field_take_positions(FqField *field, List *positions);
extern void field_take_item(FqField *field);
extern List *steps_with_positions(List *steps, const List *positions);
extern const char *name_with_positions(const char *name, const List *positions);
extern const char *name_without_positions(const char *name, const List *positions);

/* collection.c */
extern FqField *field_in_scope(FqBinder *binder, FqScope *scope, const FqFieldRef *ref, FqUse use);
extern FqField *field_to_count(FqBinder *binder, FqScope *scope, const FqFieldRef *ref);
extern FqScope *scope_enter(FqBinder *binder, FqScope *scope, const FqFieldRef *ref, FqUse use,
							List **joins);
extern char *name_within(const char *outer, const char *name);

/* column.c */
extern FqType column_type_class(Oid type);
extern void column_classify(FqField *field);
extern const char *column_type_name(const FqField *field);
extern Expr *column_for_jsonb(const FqField *field);
extern bool columns_are_alike(const FqField *field, const FqField *other, FqType as);

/* view.c */
extern bool may_be_inlined(const RangeTblEntry *entry);
extern Expr *view_row_for(const FqField *row, AttrNumber number);

/* guess.c */
extern Oid column_type_guess(const FqSettings *settings, FqUse use);

/* permit.c */
extern bool field_permits(const FqField *field, FqPermit permit);
extern void require_permits(const FqField *field, const FqTest *test, int permits);
extern void require_operator(const FqField *field, const FqTest *test);
extern void require_compute(const FqField *field, const FqTerm *call, int position);
extern bool field_is_returned(const FqField *field);
extern bool field_is_shown_as_text(const FqField *field);
extern bool field_is_sortable(const FqField *field);
extern bool field_is_aggregatable(const FqField *field);
extern bool settings_allow_alias(const FqSettings *settings);
extern FQ_NORETURN void fail_misfit(const FqField *field, const FqTest *test);
extern void require_fit(const FqField *field, const FqTest *test);

/* allowed_values.c */
extern List *enum_labels(Oid type);
extern FQ_NORETURN void fail_no_labels(const FqField *field);
extern List *field_allowed_values(const FqField *field);
extern void require_values(const FqOptions *options, const FqField *field, const FqTest *test);

/* collation.c */
extern bool field_is_citext(const FqField *field);
extern bool field_is_loose(const FqField *field);
extern bool field_ignores_case(const FqField *field);
extern Oid field_text_collation(const FqField *field);
extern FqSwitch field_case_sensitive(const FqOptions *options, const FqField *field);
extern const FqField *field_for_text_test(const FqOptions *options, const FqField *field,
										  const FqTest *test, bool *folds);

/* join.c */
extern Expr *join_equality(Expr *key, Expr *reference);
extern FqJoin *join_make(FqBinder *binder, FqScope *scope, const FqSettings *settings,
						 FqPlace place);
extern bool join_finds_one(const FqJoin *join);
extern FqRows joins_rows(const List *joins);

#endif
