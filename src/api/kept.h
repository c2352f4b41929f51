/*
 * kept.h
 *		The compiled filters that a backend keeps from one statement to the next.
 *
 * Filters that have the same options, dialect, row type and role are a family, which
 * reads the options once and goes as a whole when the catalog changes under it.
 */
#ifndef FILTERQL_KEPT_H
#define FILTERQL_KEPT_H

#include "lib/ilist.h"

#include "api/api.h"

#define MAX_KEPT_BYTES (32 * (Size) 1024 * 1024)

typedef struct FqKeptKey
{
	struct FqFamily *family; /* NULL in the key of a family */
	FqString bytes;
	uint32 hash;
} FqKeptKey;

/* A filter, or the head of a family.  It is in a memory context of its own. */
typedef struct FqKept
{
	FqKeptKey key;
	struct FqKept *next; /* the one that was last wanted after it, while the count is this: */
	uint64 filter_changes;
	FqCompiled compiled;
	FqVintage vintage;
	bool is_broken;	   /* by an error while it ran */
	bool is_for_sites; /* it is too large or holds too briefly, so only its key is kept */
	MemoryContext context;
	Size size;
	dlist_node link; /* among its family's filters, or among the families */
} FqKept;

typedef struct FqFamily
{
	FqKept head;
	FqTarget target;
	dlist_head filters;
	bool is_stale;

	/* What its row type is made of */
	List *relations;
	List *type_hashes;
} FqFamily;

/* kept.c.  A pointer to a family or a filter holds for as long as its count stays the same. */
extern uint64 kept_family_changes;
extern uint64 kept_filter_changes;
extern dlist_head kept_families;

extern FqKeptKey kept_key(FqFamily *family, FqString bytes);
extern FqKept *kept_make(FqKeptKey key, Size size, MemoryContext context);
extern FqKept *kept_find(FqKeptKey key);
extern bool kept_admits(FqKeptKey key);
extern void kept_add(FqKept *kept);
extern bool kept_is_too_large(const FqKept *filter);
extern void kept_leave_to_sites(FqKeptKey key);
extern void kept_measure(FqKept *filter);
extern void kept_drop(FqKept *kept);
extern void kept_mark_stale(FqFamily *family);
extern void kept_drop_stale(void);

/* screen.c */
typedef struct FqScreen FqScreen;

extern FqScreen *screen_create(void);
extern void screen_forget(FqScreen *screen);
extern bool screen_excludes(FqScreen *screen, NullableDatum document, FqParsed parsed);

/* kept_watch.c */
extern void kept_watch(FqFamily *family, Oid row_type);

#endif
