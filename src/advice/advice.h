/*
 * advice.h
 *		The indexes that would serve a request.
 *
 * They are read off the conditions and the order that the request is lowered to, so
 * the advice is for what a page runs.  Each becomes a wish, such as
 *
 * 		lower(t.status) = 'open'		a key lower(status), with the operator =
 * 		ORDER BY t.created, t.id		two keys in order, after those that "where" pins
 */
#ifndef FILTERQL_ADVICE_H
#define FILTERQL_ADVICE_H

#include "query/query.h"

typedef enum FqWishKind
{
	WISH_OPERATOR, /* of the type's default class */
	WISH_NULL,
	WISH_PREFIX,
	WISH_TRIGRAMS,
	WISH_DOCUMENT,		/* filterql_ops */
	WISH_CORE_DOCUMENT, /* the server's own classes for jsonb, if the table has one */
} FqWishKind;

typedef struct FqIndexKey
{
	Expr *value;
	Oid type; /* that it is compared as */
	Oid collation;
	Oid opno;
	bool is_ordered;
	bool descending;
	bool nulls_first;
} FqIndexKey;

typedef struct FqWish
{
	FqWishKind kind;
	List *keys;		  /* those that are ordered come last */
	List *facts;	  /* conditions that every row which is looked for meets */
	Oid relid;		  /* once it is settled; the Vars then have varno 1 */
	uint32 source;	  /* tells two uses of that table apart */
	bool is_optional; /* an outer join may add nulls in the place of its row */
} FqWish;

typedef struct FqAdvisor
{
	const FqEndpoint *endpoint;
	List *advice;
} FqAdvisor;

/* The statement or subquery that a condition is in */
typedef struct FqLevel
{
	List *tables; /* varnos, in the order that they are joined in */
	List *facts;
} FqLevel;

typedef struct FqAdvice
{
	const char *definition;
	const char *serves;
	bool is_present;
	uint32 source;
} FqAdvice;

/* base_table.c */
extern int sole_varno(const void *expr);
extern bool wish_settle(FqWish *wish, const FqBinder *binder);

/* present.c */
extern bool is_equality(Oid opno);
extern Expr *pinned_value(const Expr *condition, bool or_list);
extern bool collation_serves_prefixes(Oid collation);
extern Oid wish_find_class(const FqWish *wish);

/* definition.c */
extern bool key_has_class(const FqIndexKey *key);
extern char *wish_columns(const FqWish *wish);
extern char *wish_definition(const FqWish *wish, Oid present_class);
extern bool wish_lacks_extension(const FqWish *wish);

/* wish.c.  These return a list of FqAdvice. */
extern FqIndexKey *index_key(Expr *value, Oid opno, Oid collation);
extern List *advice_for_keys(const FqBinder *binder, FqWishKind kind, const List *keys, List *facts,
							 const char *what);
extern List *advice_for_test(const FqEndpoint *endpoint, Expr *test, List *facts);

/* advice_walk.c */
extern FqLevel level_make(List *tables, const List *conditions);
extern void advise_on_conditions(FqAdvisor *advisor, const List *conditions, const FqLevel *level);
extern void advise_on_subquery(FqAdvisor *advisor, const Query *query, const FqLevel *outer);
extern bool advise_on_subqueries(Node *node, FqAdvisor *advisor);

/* advise.c */
extern List *advise(const FqEndpoint *endpoint);

#endif
