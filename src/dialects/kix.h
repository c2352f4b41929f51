/*
 * kix.h
 *		What KIX's filters and its other parameters share.
 */
#ifndef FILTERQL_KIX_H
#define FILTERQL_KIX_H

#include "dialects/parser.h"

typedef struct KixType
{
	const char *name;
	FqType type;
} KixType;

/* kix_listing.c */
extern const FqListingParameter kix_listing_parameters[];
extern const KixType *kix_read_type(const KixType *types, const char *name, FqPlace place);

#endif
