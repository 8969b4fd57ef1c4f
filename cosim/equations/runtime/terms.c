/* Evaluates the model's terms. */
#include <string.h>

#include "solver.h"

static void run_batches(const Term *term, const double *pool, double *restrict out, double *restrict target) {
    const int *gather = term->gather, *scatter = term->scatter, outputs = term->output_count;
    for (int left = term->count; left > 0; left -= LANES, gather += LANES * term->input_count) {
        term->batch(pool, gather, (lanes *)out);
        for (int lane = 0; lane < LANES && lane < left; lane++, scatter += outputs)
            for (int i = 0; i < outputs; i++) target[scatter[i]] += out[i * LANES + lane];
    }
}

void run_pass(const Solver *solver, const Term *pass, double *target, int target_size) {
    memset(target, 0, sizeof(double) * target_size);
    for (const Term *term = pass; term->count; term++) {
        if (term->single) term->single(solver->pool, target);
        else run_batches(term, solver->pool, solver->term_out, target);
    }
}

void evaluate_rates(const Solver *solver, const double *y, double *rates) {
    const Model *model = solver->model;
    memcpy(solver->pool, y, sizeof(double) * solver->padded);
    run_pass(solver, model->rates, rates, solver->length);
}

void evaluate_jacobian(const Solver *solver, const double *y) {
    const Model *model = solver->model;
    memcpy(solver->pool, y, sizeof(double) * solver->padded);
    run_pass(solver, model->jacobian, solver->first_rate, solver->length + matrix_size(model, solver->length));
}

/* In a root mean square, one unknown among hundreds could be off by tens of tolerances. So the largest square counts as
 * one of at most MAX_DILUTION. On a fine grid each cell holds less, and it counts as one of a fixed share of them all. */
static const double MAX_DILUTION = 100.0;
static const double MAX_DILUTION_SHARE = 0.2;

/* Returns the root mean square of a change, or the bound on its largest part if that is more, in units of the tolerance;
 * infinite if anything is not finite. Notes the unknown that contributes most as the culprit. */
double weighted_norm(const Solver *solver, const double *change, const double *y) {
    const Model *model = solver->model;
    double sum = 0.0, largest = -1.0;
    int worst = 0;
    for (int i = 0; i < model->unknown_count; i++) {
        double ratio = change[i] / (solver->nominal[i] + fabs(y[i]));
        double square = ratio * ratio;
        if (!isfinite(square) || !isfinite(y[i])) square = INFINITY;
        if (square > largest) largest = square, worst = i;
        sum += square;
    }
    solver->instance->culprit = model->unknown_address[worst];
    const double dilution = fmax(MAX_DILUTION, MAX_DILUTION_SHARE * model->unknown_count);
    return sqrt(fmax(sum / model->unknown_count, largest / dilution)) / solver->instance->tolerance;
}
