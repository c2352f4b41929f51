EXTENSION = filterql
EXTVERSION = 1.1.0

MODULE_big = filterql
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*/*.c)) $(EXTRA_SOURCES))
DATA = $(wildcard sql/extension/*.sql)

REGRESS = setup $(filter-out setup,$(patsubst sql/%.sql,%,$(sort $(wildcard sql/*.sql))))
REGRESS_OPTS = --encoding=UTF8 --load-extension=filterql

ISOLATION = $(patsubst specs/%.spec,%,$(sort $(wildcard specs/*.spec)))
ISOLATION_OPTS = $(REGRESS_OPTS)

# Only the SQL-callable functions are exported; before 16 the server's macro does not say so
PG_CPPFLAGS = -Isrc '-DPGDLLEXPORT=__attribute__((visibility("default")))'
PG_CFLAGS = -fvisibility=hidden
SHLIB_LINK = -lcjson -lgeos_c -lm

EXTRA_CLEAN = $(EXTENSION)-$(EXTVERSION).zip tmp_check

# The JIT cannot inline calls into a library that hides its symbols, so bitcode has no use
override with_llvm = no

PROVE_FLAGS = -I test/perl
PROVE_TESTS ?= test/t/*.pl

# These install what they need, so they must work where PGXS is not there yet
TASKS = demo test test-npm test-property test-sanitize test-versions test-packages bench bench-memory fuzz lint dist

ifneq ($(filter-out $(TASKS),$(or $(MAKECMDGOALS),all)),)
PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(OBJS): $(wildcard src/*/*.h)
endif

.PHONY: $(TASKS) prove_installcheck

prove_installcheck:
	$(prove_installcheck)

demo:
	@bash test/demo/demo.sh

test:
	@bash test/run.sh

test-npm:
	@bash test/npm/run.sh

test-property:
	@bash test/property/run.sh

test-sanitize:
	@bash test/run.sh --sanitize

test-versions:
	@bash test/versions.sh

test-packages:
	@bash test/packages.sh

bench:
	@bash test/bench/bench.sh

bench-memory:
	@bash test/bench/memory.sh

fuzz:
	@bash test/fuzz/fuzz.sh

lint:
	@bash test/lint.sh

dist:
	git archive --format zip --prefix=$(EXTENSION)-$(EXTVERSION)/ --output $(EXTENSION)-$(EXTVERSION).zip HEAD
