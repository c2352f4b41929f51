/*
 * emitted.h
 *		The check that the server's parser sees in emitted SQL only what was meant.
 *
 * Each statement is written twice: by the library, and as a reference, in
 * which every value and name is a numbered placeholder, so that no quoting is
 * needed.  The server parses both, and the outlines of the trees must be equal.
 *
 *	request		name:"it's"
 *	emitted		lower(name) = 'it''s'::text
 *	reference	("$1"("$2")) = ($3)			with the texts lower, name and it's
 *	outline		(op 1"=" (call 5"lower" (column 4"name")) 4'it's')
 */
#ifndef FILTERQL_EMITTED_H
#define FILTERQL_EMITTED_H

#include "common/pg_prng.h"
#include "fmgr.h"
#include "nodes/pg_list.h"

/* Under the linker's --wrap=f, the library's calls of f() go to wrap_f(), and real_f() is f() */
#define WRAPPED(name)                                                                              \
	extern __typeof__(name) real_##name __asm__("__real_" #name);                                  \
	extern __typeof__(name) wrap_##name __asm__("__wrap_" #name)

/* What requests are checked against, and how much has been checked */
typedef struct Checker
{
	Oid table;
	Oid schema; /* the extension's */
	Datum *options;
	int noptions;
	FmgrInfo to_sql;
	FmgrInfo to_query;
	int64 statements;
} Checker;

typedef struct Finding
{
	const char *fault;
	const char *detail; /* in ASCII */
} Finding;

/* emitted.c */
extern Checker *checker_make(Oid table, Datum options);
extern List *emitted_check(Checker *checker, const char *request);

/* mutate.c */
extern char *request_mend(const char *bytes, int length);
extern List *request_with_pairs(const char *request);
extern char *request_mutate(pg_prng_state *random, const char *request);
extern int random_below(pg_prng_state *random, int limit);

/* reference.c */
extern void reference_begin(void);
extern List *reference_end(void);

/* outline.c */
extern char *outline_emitted(Node *statement);
extern char *outline_reference(Node *statement, const List *texts);

#endif
