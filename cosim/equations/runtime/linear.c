/* LU factorisation of diag(shift) - Jacobian, in blocks of LANES x LANES within the matrix's envelope.
 *
 * It does not pivot, which keeps the layout fixed. A poor pivot shows as a large error estimate, and the shorter step that
 * follows makes the diagonal dominant.
 *
 * The factors replace the matrix: L left of the diagonal, the inverse of L's diagonal block on it, and U, whose diagonal
 * is the identity, to its right. The envelope has room for flow in both directions. While the flow goes forward, the end of
 * each row is zeros, which are skipped.
 */
#include "solver.h"

/* Block row i of a matrix, indexed by block column. */
INLINE Block *row_of(const Solver *solver, int i) {
    return (Block *)solver->matrix + solver->model->row_offset[i] - solver->model->row_first[i];
}

INLINE int is_zero(const Block *a) {
    const mask any = ((mask)a->column[0] | (mask)a->column[1] | (mask)a->column[2] | (mask)a->column[3]) & INT64_MAX;
    return !(any[0] | any[1] | any[2] | any[3]);
}

INLINE lanes times(const Block *a, const double *x) {
    return (a->column[0] * x[0] + a->column[1] * x[1]) + (a->column[2] * x[2] + a->column[3] * x[3]);
}

/* Gauss-Jordan elimination by columns. */
INLINE Block inverse(Block a) {
#pragma GCC unroll 4
    for (int k = 0; k < LANES; k++) {
        const double reciprocal = 1.0 / a.column[k][k];
        a.column[k][k] = 1.0;
        a.column[k] *= reciprocal;
#pragma GCC unroll 4
        for (int j = 0; j < LANES; j++) {
            if (j == k) continue;
            const double factor = a.column[j][k];
            a.column[j][k] = 0.0;
            a.column[j] -= factor * a.column[k];
        }
    }
    return a;
}

void factorize(const Solver *solver) {
    const Model *model = solver->model;
    int *ends = solver->row_end;
    for (int i = 0; i < solver->padded / LANES; i++) {
        Block *row = row_of(solver, i);
        int end = model->row_last[i];
        while (end > i + 1 && is_zero(row + end - 1)) end--;
        for (int c = 0; c < LANES; c++)
            row[i].column[c][c] += i * LANES + c < model->unknown_count ? solver->shift[i * LANES + c] : 1.0;

        for (int k = model->row_first[i]; k < i; k++) {
            const Block lower = row[k], *upper = row_of(solver, k);
            for (int j = k + 1; j < ends[k]; j++)
                for (int c = 0; c < LANES; c++) row[j].column[c] -= times(&lower, (const double *)&upper[j].column[c]);
            end = ends[k] > end ? ends[k] : end;
        }
        const Block pivot = row[i] = inverse(row[i]);
        for (int j = i + 1; j < end; j++)
            for (int c = 0; c < LANES; c++) row[j].column[c] = times(&pivot, (const double *)&row[j].column[c]);
        ends[i] = end;
    }
}

void solve(const Solver *solver, double *x) {
    const int rows = solver->padded / LANES;
    for (int i = 0; i < rows; i++) {
        const Block *row = row_of(solver, i);
        lanes sum = AT(x + i * LANES);
        for (int k = solver->model->row_first[i]; k < i; k++) sum -= times(row + k, x + k * LANES);
        AT(x + i * LANES) = times(row + i, (const double *)&sum);
    }
    for (int i = rows - 1; i >= 0; i--) {
        const Block *row = row_of(solver, i);
        lanes sum = AT(x + i * LANES);
        for (int j = solver->row_end[i] - 1; j > i; j--) sum -= times(row + j, x + j * LANES);
        AT(x + i * LANES) = sum;
    }
}

lanes matrix_times(const Solver *solver, int first_row, const double *x) {
    const Model *model = solver->model;
    const int i = first_row / LANES;
    const Block *row = row_of(solver, i);
    lanes sum = all(0.0);
    for (int j = model->row_first[i]; j < model->row_last[i]; j++) sum += times(row + j, x + j * LANES);
    return sum;
}

double matrix_diagonal(const Solver *solver, int i) { return row_of(solver, i / LANES)[i / LANES].column[i % LANES][i % LANES]; }
