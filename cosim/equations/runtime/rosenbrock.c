/* RODAS4: a linearly implicit, stiffly accurate, L-stable method of order 4 with an embedded one of order 3, for ODEs and
 * index-1 DAEs. Hairer and Wanner, "Solving Ordinary Differential Equations II", section VI.4, in the transformed form of
 * section IV.7.
 *
 * A one-step method needs no restart when the inputs jump. With the exact Jacobian it keeps every linear invariant, so
 * atoms held plus atoms handed on are conserved to rounding.
 */
#include <string.h>

#include "solver.h"

static const double GAMMA = 0.25;

static const double A[STAGES][STAGES] = {
    {0},
    {1.544},
    {0.9466785280815826, 0.2557011698983284},
    {3.314825187068521, 2.896124015972201, 0.9986419139977817},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1.0},
};

static const double C[STAGES][STAGES] = {
    {0},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
    {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054},
};

INLINE lanes combination(const Solver *solver, const double *weights, int stages, int i) {
    lanes sum = all(0.0);
    for (int j = 0; j < stages; j++) sum += weights[j] * AT(solver->stage[j] + i);
    return sum;
}

/* Steps from y to trial, overwriting the Jacobian at y with LU factors. Returns the error in units of the tolerance. */
double rosenbrock_step(const Solver *solver, double h) {
    for (int i = 0; i < solver->padded; i++) solver->shift[i] = solver->mass[i] / (GAMMA * h);
    factorize(solver);

    for (int s = 0; s < STAGES; s++) {
        double *stage = solver->stage[s];
        if (s == 0) {
            memcpy(stage, solver->first_rate, sizeof(double) * solver->length);
        } else {
            for (int i = 0; i < solver->length; i += LANES)
                AT(solver->trial + i) = AT(solver->y + i) + combination(solver, A[s], s, i);
            evaluate_rates(solver, solver->trial, stage);
            for (int i = 0; i < solver->length; i += LANES)
                AT(stage + i) += AT(solver->mass + i) * combination(solver, C[s], s, i) * (1.0 / h);
        }
        solve(solver, stage);
        /* Nothing depends on the integrals of the means, so their rows follow by substitution. */
        for (int i = solver->padded; i < solver->length; i += LANES)
            AT(stage + i) = GAMMA * h * (AT(stage + i) - matrix_times(solver, i, stage));
    }

    const double *error = solver->stage[STAGES - 1];
    for (int i = 0; i < solver->length; i += LANES) AT(solver->trial + i) += AT(error + i);
    return weighted_norm(solver, error, solver->trial);
}
