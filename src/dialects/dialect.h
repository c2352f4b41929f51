/*
 * dialect.h
 *		What a dialect is, and the entry points of parsing.
 */
#ifndef FILTERQL_DIALECT_H
#define FILTERQL_DIALECT_H

#include "dialects/listing.h"

/* One of a dialect's operators.  Parsing and discovery both read these. */
typedef struct FqOperator
{
	const char *name;	/* NULL ends a table */
	const char *symbol; /* a second spelling, or NULL */
	FqOp op;
	FqQuantifier quantifier;
	int form;		   /* for the dialect's own use */
	int types;		   /* discovery offers it only for these, if not 0 */
	bool negated;	   /* the exact complement of the test */
	bool for_arrays;   /* discovery offers it only for collections */
	bool unlisted;	   /* discovery leaves it out, as a variant of one that it lists */
	bool as_range;	   /* it tests for a range */
	bool has_set_form; /* on a collection of any type it tests for members */
	bool is_scope;	   /* it is about a collection as such, as a condition on an element is */
	bool computes;	   /* it is a call */
} FqOperator;

/* How much a filter looks like a dialect's.  Under "auto" the highest claim wins. */
#define CLAIM_NONE 0
#define CLAIM_LAST_RESORT 1
#define CLAIM_LIKELY 2
#define CLAIM_SURE 3

#define IGNORE_HINT "List the application's own parameters in \"ignore_parameters\"."

/* A filter parameter as OpenAPI describes it */
typedef struct FqOffer
{
	const char *name;		 /* NULL ends a table */
	const char *description; /* NULL for the filter itself, which lists the fields */
	const char *schema;		 /* NULL for a string */
	const char *option;		 /* without which it is not offered, or NULL */
} FqOffer;

/* What stands around a field's name in a sort */
typedef struct FqSortForm
{
	const char *before; /* NULL ends a table */
	const char *after;
} FqSortForm;

typedef struct FqParser FqParser;

typedef struct FqDialect
{
	const char *name;
	const FqOperator *operators;
	FqTest defaults;	 /* what each test starts from */
	bool any_case_names; /* of jsonb keys */
	bool is_stepwise;	 /* as FqFieldRef has it */
	bool has_comments;	 /* those of JSON5, also before a bare filter */
	bool has_slashes;	 /* OData: a path is a/b, and a page nests what it leads to */
	bool (*can_name)(const char *field); /* if not every name can be written */

	/* Those that hold a filter.  One that ends in "[" or "@" is a prefix; a "$" may be left off. */
	const char *const *filter_parameters;
	bool any_case_parameters;
	const FqListingParameter *listing_parameters;
	bool counts_on_request;
	bool (*is_query)(const char *text); /* CQL2: limit=5 is a query string, but qty=5 a filter */
	const char *(*hint_for_parameter)(const FqParameter *unknown, const char *nearest);

	/* For OpenAPI.  By default each filter parameter is offered, and a sort has a and -a. */
	const FqOffer *offers;
	const FqSortForm *sort_forms;
	bool sorts_by_count;	  /* OData: lines/$count */
	bool has_include_options; /* OData: lines($select=sku) */
	bool offers_empty_page;

	/* What "auto" recognizes it by: the text of a filter, or filter parameters that no other has */
	int (*claim)(const char *text);
	bool claims_parameters;
	bool needs_name; /* "auto" picks it only by a sure sign, and else names it in a hint */
	bool (*deserves_hint)(const char *text); /* if not all that it can parse does */

	/* What concerns a request's parameters together, before each is parsed */
	void (*check_request)(FqParser *parser, const FqRequest *request);

	/* Parse a bare filter or a parameter's value; or else a whole parameter */
	FqNode *(*parse)(FqParser *parser, const FqSource *text);
	FqNode *(*parse_parameter)(FqParser *parser, const FqParameter *parameter);

	/* For dialects with structured documents: fill in where they keep a field */
	void (*locate)(FqFieldRef *field);
} FqDialect;

/* The state of parsing, and its result */
struct FqParser
{
	const FqDialect *dialect;
	const FqRequestRules *rules;
	const FqSource *request;
	bool detected;	 /* the dialect was not named */
	List **problems; /* see attempt() */
	int conditions;
	bool is_three_valued;		 /* while inside SQL's NOT */
	List *lists;				 /* Oro: the parameters so far that later ones may add values to */
	List *aliases;				 /* OData */
	const FqParameter *language; /* CQL2's filter-lang, or NULL */

	FqNode *filter;
	FqNode *stored; /* a filter that came beside the request, or NULL */
	List *listing;	/* the parameters for paging, sorting and projection, not yet read */
};

extern const FqDialect kix_dialect;
extern const FqDialect ddeco_dialect;
extern const FqDialect oro_dialect;
extern const FqDialect shipstream_dialect;
extern const FqDialect tape_dialect;
extern const FqDialect odata_dialect;
extern const FqDialect cql2_dialect;
extern const FqDialect mongodb_dialect;
extern const FqDialect canonical_dialect;

extern const FqListingParameter shipstream_listing_parameters[];

/* Null-terminated, in the order that settles a tie in detection */
extern const FqDialect *const dialects[];

extern const FqDialect *dialect_named(const char *name);
extern const FqDialect *dialect_detect(const FqRequest *request);
extern const char *dialect_filter_parameter(const FqDialect *dialect, const char *name);
extern const FqListingParameter *dialect_listing_parameter(const FqDialect *dialect,
														   const char *name);

extern void dialect_refuse_repeats(const FqDialect *dialect, const FqRequest *request);

extern const char *dialect_spelling(const FqDialect *dialect, const char *name);
extern bool dialect_has_parameter(const FqDialect *dialect, const char *name);

extern FqRequest parse_request(FqString text, const FqRequestRules *rules);
extern FqParser *parse_filter(FqString text, const char *dialect, const FqRequestRules *rules,
							  List **problems);
extern FqNode *filter_alone(const FqParser *parser);
extern void require_condition(const FqNode *filter);
extern void refuse_listing(const FqParser *parser);
extern FqListing *parse_listing(const FqParser *parser);

#endif
