/*
 * tape.h
 *		What the parts of the Tape parser share.
 */
#ifndef FILTERQL_TAPE_H
#define FILTERQL_TAPE_H

#include "dialects/parser.h"

/* The keys of one filter */
typedef enum TapeKey
{
	TAPE_FIELD_ID,
	TAPE_FIELD_TYPE,
	TAPE_TYPE,
	TAPE_MATCH_TYPE,
	TAPE_VALUES,
	TAPE_ACTIVE_USER,
	TAPE_ENTRY_PROPERTY,
	TAPE_DATE_TYPE,
	TAPE_RANGE_TYPE,
	TAPE_END_DATE,
	TAPE_WEEKDAY,
	TAPE_MONTH,
	TAPE_QUARTER,
	TAPE_KEY_COUNT
} TapeKey;

extern const char *const tape_keys[];

/* One filter.  A member that is null counts as absent. */
typedef struct TapeFilter
{
	FqParser *parser;
	const cJSON *members[TAPE_KEY_COUNT];
	FqPlace place;
} TapeFilter;

/* What the elements of a field look like in a record */
typedef enum TapeLayout
{
	LAYOUT_NONE,
	LAYOUT_ANY,
	LAYOUT_VALUE,
	LAYOUT_OPTION,
	LAYOUT_COMPLETED,
	LAYOUT_RECORD,
	LAYOUT_USER,
	LAYOUT_START,
	LAYOUT_END,
	LAYOUT_LINK,
	LAYOUT_ADDRESS,
	LAYOUT_ADDRESS_PARTS,
	LAYOUT_PLACE, /* those, and the coordinates */
	LAYOUT_FILE,
	LAYOUT_ENTRY,
	LAYOUT_ENTRY_TITLE,
	LAYOUT_ENTRY_ASSIGNEE,
	LAYOUT_ENTRY_STATUS,
	LAYOUT_ENTRY_DUE
} TapeLayout;

extern const FqLocation *tape_field_location(const char *id, TapeLayout layout);
extern const FqLocation *tape_type_location(const char *id);
extern const FqLocation *tape_property_location(const char *property);
extern List *tape_located_properties(void);
extern void tape_locate(FqFieldRef *field);
extern bool tape_admits_location(const FqFieldRef *field);

extern const cJSON *tape_require(const TapeFilter *filter, TapeKey key, int types);
extern int tape_choice(const TapeFilter *filter, TapeKey key, const char *const *names);
extern FQ_NORETURN void tape_fail_choice(const TapeFilter *filter, TapeKey key, const List *names);

extern FqLiteral *tape_day(const TapeFilter *filter, bool counts_from_today);
extern FqLiteral *tape_instant(const TapeFilter *filter);
extern FqLiteral *tape_days(const TapeFilter *filter);
extern FqLiteral *tape_date_part(const TapeFilter *filter, FqFunction part);

#endif
