/* Takes a block's units through a start, a Gauss-Seidel step, or one evaluation for the host's integrator. */
#include <string.h>

#include "block.h"

static const int MAX_SWEEPS = 500; /* over all units, to converge the loops at one instant; our choice */

/* What a tear stream delivers: its outlet as it is now, its last rate plus its backlog, or nothing new. */
typedef enum { INSTANT, LAGGED, UNTOUCHED } Recycling;

static int assign(double *target, const double *source, int count) {
    const int changed = memcmp(target, source, sizeof(double) * count) != 0;
    memmove(target, source, sizeof(double) * count);
    return changed;
}

/* Brings a node its inputs, and returns whether another unit's results changed any. */
static int exchange(const Plant *plant, const Node *node, Recycling recycling, double step_size) {
    int changed = 0;
    for (int i = 0; i < node->link_count; i++) {
        const Link *link = block.links + node->first_link + i;
        double *target = plant->data + link->target;
        if (link->kind == FEED) {
            set_feed(plant, link);
        } else if (link->kind == SIGNAL) {
            const double value = read_source(plant, link->source);
            const double limited = value < link->minimum ? link->minimum : value > link->maximum ? link->maximum : value;
            changed |= assign(target, &limited, 1);
        } else if (link->kind == STREAM || recycling == INSTANT) {
            changed |= assign(target, plant->data + link->source.index, block.species_count + 2);
        } else if (recycling == LAGGED) {
            deliver_recycle(plant, link, step_size);
        }
    }
    return changed;
}

static Status evaluate_node(Plant *plant, int n) {
    const Instance rates = {.values = plant->rates + block.nodes[n].values, .memory = plant->rates + block.nodes[n].memory};
    return cosim_evaluate(plant->kernels + n, &rates);
}

static void collect_recycles(const Plant *plant, double step_size) {
    for (int i = 0; i < block.link_count; i++)
        if (block.links[i].kind == RECYCLE) collect_recycle(plant, block.links + i, step_size);
}

/* Initialises the units. With loops, a first sweep gives the torn connections something to read. */
Status plant_start(Plant *plant) {
    for (int sweep = !block.has_loops; sweep < 2; sweep++) {
        for (int n = 0; n < block.node_count; n++) {
            plant->kernels[n].tolerance = plant->data[block.nodes[n].tolerance];
            exchange(plant, block.nodes + n, INSTANT, 0.0);
            const Status status = block.is_warm ? evaluate_node(plant, n) : cosim_start(plant->kernels + n);
            if (status < 0 && sweep == 1) return plant->failed_node = n, status;
        }
    }
    collect_recycles(plant, 0.0);
    return COSIM_OK;
}

Status plant_step(Plant *plant, double step_size) {
    for (int n = 0; n < block.node_count; n++) {
        exchange(plant, block.nodes + n, LAGGED, step_size);
        plant->kernels[n].tolerance = plant->data[block.nodes[n].tolerance];
        const Status status = cosim_advance(plant->kernels + n, step_size);
        if (status < 0) return plant->failed_node = n, status;
    }
    collect_recycles(plant, step_size);
    return COSIM_OK;
}

Status plant_update(Plant *plant) {
    for (int n = 0; n < block.node_count; n++) {
        exchange(plant, block.nodes + n, UNTOUCHED, 0.0);
        const Status status = cosim_update(plant->kernels + n);
        if (status < 0) return plant->failed_node = n, status;
    }
    return COSIM_OK;
}

/* Sweeps over the units until no input changes. Outflows follow from states, so a recycle takes few sweeps. */
Status plant_evaluate(Plant *plant) {
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        int evaluated = 0;
        for (int n = 0; n < block.node_count; n++) {
            if (!exchange(plant, block.nodes + n, INSTANT, 0.0) && sweep > 0) continue;
            const Status status = evaluate_node(plant, n);
            plant->failed_node = n;
            if (status < 0) return status;
            evaluated = 1;
        }
        if (!evaluated || !block.has_loops) return COSIM_OK;
    }
    return COSIM_NO_SOLUTION;
}
