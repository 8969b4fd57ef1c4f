/* A unit's equations, as generated C gives them:
 *
 *     dy/dt = f(y) for a state,    0 = f(y) for an algebraic unknown,    dq/dt = g(y) for an output that is averaged.
 *
 * Terms read from the pool: the unknowns y (padded to whole lanes), a copy of the unit's values, then constants.
 * An address is an index into the unit's values, or if negative the complement of an index into the kernel's memory.
 */
#ifndef COSIM_MODEL_H
#define COSIM_MODEL_H

#include "elementary.h"
#include "lanes.h"

typedef struct {
    lanes column[LANES];
} Block;

/* One expression, whose results are added to a target. If it holds once, `single` does all of that. If it holds for
 * `count` cells, `batch` gives the results for LANES of them. A pass is a list of terms that ends with an empty one. */
typedef struct {
    void (*single)(const double *pool, double *target);
    void (*batch)(const double *pool, const int *gather, lanes *out);
    int count, input_count, output_count;
    const int *gather;  /* [batch][input][lane] -> pool, for the inputs that differ from cell to cell */
    const int *scatter; /* [cell][output] -> target */
} Term;

typedef struct {
    int unknown_count, algebraic_count, mean_count, value_count, memory_count, constant_count, result_count;
    int outlet_count, species_count, warning_count, widest_term;

    const Term *constants; /* what stays fixed over a step */
    const Term *starts;    /* start values of the unknowns that live in memory */
    const Term *nominals;  /* their typical magnitudes */
    const Term *rates;     /* f, padded to whole lanes, then g */
    const Term *jacobian;  /* the same, padded again, then minus their derivatives with respect to y, in blocks */
    const Term *results;   /* instantaneous outputs, hold-up and warnings */

    const int *unknown_address, *is_algebraic, *mean_address, *result_address, *warning_address;
    const int *outlet_first_mean; /* an outlet's means are its molar flows, then its enthalpy flow */

    /* Block row i of the Jacobian spans the block columns from row_first[i] up to row_last[i], and starts at block
     * row_offset[i]. */
    const int *row_first, *row_last, *row_offset;
} Model;

#endif
