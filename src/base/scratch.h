/*
 * scratch.h
 *		Memory for work that need not last, and copies.
 */
#ifndef FILTERQL_SCRATCH_H
#define FILTERQL_SCRATCH_H

extern MemoryContext scratch_begin(void);
extern void *scratch_end(MemoryContext caller, const void *node);
extern void *scratch_end_varlena(MemoryContext caller, const void *value);
extern void *varlena_copy(const void *value);

/* A shallow copy of a struct */
#define copy_of(pointer) memcpy(palloc(sizeof(*(pointer))), (pointer), sizeof(*(pointer)))

#endif
