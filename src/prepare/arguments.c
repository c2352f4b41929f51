/*
 * arguments.c
 *		From the arguments of a call to a parsed filter.
 *
 * A filterql value is its canonical text, so it is read as text is.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "prepare/prepare.h"

FqString
argument_text(Datum text)
{
	const struct varlena *value = PG_DETOAST_DATUM_PACKED(text);

	return (FqString){VARDATA_ANY(value), (int) VARSIZE_ANY_EXHDR(value)};
}

const char *
argument_dialect(NullableDatum dialect)
{
	return dialect.isnull ? NULL : TextDatumGetCString(dialect.value);
}

FqOptions *
argument_options(NullableDatum options)
{
	return options_read(options.isnull ? NULL : DatumGetJsonbP(options.value));
}

/* For a function that only filters */
FqParsed
arguments_parse_with(Datum filter, const FqOptions *options, const char *dialect)
{
	const FqParser *parser = parse_filter(argument_text(filter), dialect, &options->request, NULL);

	if (options->requires_filter)
	{
		require_condition(parser->filter);
		refuse_listing(parser);
	}
	return (FqParsed){options, filter_alone(parser)};
}

FqParsed
arguments_parse(Datum filter, NullableDatum options, const char *dialect)
{
	return arguments_parse_with(filter, argument_options(options), dialect);
}

/* The extension is relocatable, so its objects are found beside one of its functions */
Oid
extension_schema(Oid function)
{
	return get_func_namespace(function);
}
