/*
 * option_field.c
 *		CQL2's "bbox" and "datetime", which test the fields that two options name.
 */
#include "postgres.h"

#include "expand/passes.h"

/* A test with TEST_BY_OPTION as one on that field; any other as it is */
const FqTest *
name_by_option(const FqOptions *options, const FqTest *test)
{
	const char *name;
	FqTest *named;

	if ((test->flags & TEST_BY_OPTION) == 0)
		return test;
	name = options_field(options, test_name(test));
	if (name == NULL)
		fail(BAD_VALUE, (FqPlace){NULL, test->position},
			 psprintf("The option \"%s\" names one.", test_name(test)),
			 "parameter \"%s\" has no field to test",
			 op_is_spatial(test->op) ? "bbox" : "datetime");
	named = test_copy(test);
	named->subject = term_field((FqFieldRef){.name = name, .position = test->position});
	named->flags &= ~TEST_BY_OPTION;
	named->is_of_option = true;
	return named;
}
