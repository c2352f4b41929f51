/*
 * passes.h
 *		The passes that expand.c runs.
 */
#ifndef FILTERQL_PASSES_H
#define FILTERQL_PASSES_H

#include "expand/resolved.h"

/* From tree to tree */
extern const FqNode *choose_object(const FqOptions *options, const FqNode *objects);
extern const FqNode *where_tree(FqBinder *binder, const FqScope *scope, const FqWhere *where);
extern FqNode *push_sql_not(FqNode *child);
extern const FqNode *group_same_element(const FqOptions *options, const FqScope *scope,
										const FqNode *node);
extern FqNode *node_apart(const List *children);
extern FqNode *split_words(FqBinder *binder, const FqScope *scope, const FqTest *test);
extern FqNode *choose_fulltext(FqBinder *binder, const FqScope *scope, const FqTest *test);
extern FqNode *spell_out_nulls(FqBinder *binder, const FqTest *test);
extern const FqTest *name_by_option(const FqOptions *options, const FqTest *test);
extern const FqTest *choose_overloads(const FqTest *test, const List *fields);
extern const FqTest *fold_constants(const FqTest *test, Oid collation);
extern int64 shift_microseconds(const FqTerm *call);

/* From a test to a leaf */
extern FqResolved *resolve_test(FqBinder *binder, FqScope *scope, const FqTest *test);
extern bool searches_listed_fields(const FqBinder *binder, const FqScope *scope);
extern void declare_in_scope(FqScope *scope, const List *settings);
extern FqScope *resolve_some(FqBinder *binder, FqScope *scope, const FqNode *some, List **joins);

/* From a leaf to simpler ones, or to NULL if the pass is not for it */
typedef FqResolved *(*FqPass)(FqBinder *binder, const FqResolved *leaf);

extern FqResolved *expand_oro_list(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_json_values(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_json_type(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_misfit(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_whole_array(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_hierarchy(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_relation(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_quantifier(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_all_text(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_composite_key(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_point(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_call(FqBinder *binder, const FqResolved *leaf);
extern FqResolved *expand_difference(FqBinder *binder, const FqResolved *leaf);

/* Of OP_TYPE: can a column answer it without being of a known type? */
extern bool asks_only_for_null(const FqTest *test);

/* Is it MongoDB's {"tags": []}, which any array can answer? */
extern bool asks_for_empty_array(const FqTest *test);

/* On the children of an OR */
extern List *merge_equalities(const List *alternatives);

#endif
