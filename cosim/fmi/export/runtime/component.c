/* Creates, initialises, steps and frees an instance of the FMU, and logs its messages. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "component.h"

static void tell(const Component *c, int status, const char *format, va_list arguments) {
    char message[512];
    vsnprintf(message, sizeof message, format, arguments);
    if (c && c->callback) c->logger(c, status, status == STATUS_ERROR ? "logStatusError" : "logStatusWarning", message);
}

int fail(const Component *c, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tell(c, STATUS_ERROR, format, arguments);
    va_end(arguments);
    return STATUS_ERROR;
}

void warn_once(Component *c, int number, const char *format, ...) {
    if (c->told[number]) return;
    c->told[number] = 1;
    va_list arguments;
    va_start(arguments, format);
    tell(c, STATUS_WARNING, format, arguments);
    va_end(arguments);
}

Component *create(const char *name, const char *token, int model_exchange, Logger logger, Callback callback, void *environment) {
    name = name ? name : "";
    const Component bare = {logger, callback, environment, (char *)name, model_exchange, NULL, NULL, {0}, NULL, NULL};
    if (!token || strcmp(token, block.token) != 0) {
        fail(&bare, "This binary does not belong to that model description. Unpack the FMU again.");
        return NULL;
    }
    Component *c = malloc(sizeof *c);
    if (!c) return NULL;
    size_t work_size = 1;
    for (int n = 0; n < block.node_count; n++) work_size += cosim_work_size(block.nodes[n].model);
    *c = bare;
    c->name = malloc(strlen(name) + 1);
    c->now = calloc(1, snapshot_size());
    c->spare = calloc(1, snapshot_size());
    c->work = calloc(work_size, sizeof(double));
    c->told = calloc(block.warning_count + block.variable_count, 1);
    c->plant.rates = calloc(block.data_size, sizeof(double));
    c->plant.kernels = calloc(block.node_count, sizeof(Instance));
    c->plant.arguments = calloc(block.species_count + 2 + block.widest_formula, sizeof(double));
    if (!c->name || !c->now || !c->spare || !c->work || !c->told || !c->plant.rates || !c->plant.kernels || !c->plant.arguments) {
        fail(&bare, "There is not enough memory.");
        destroy(c);
        return NULL;
    }
    strcpy(c->name, name);
    double *data = c->plant.data = c->now->data, *work = c->work;
    for (int n = 0; n < block.node_count; n++) {
        const Node *node = block.nodes + n;
        c->plant.kernels[n] = (Instance){.model = node->model, .values = data + node->values, .memory = data + node->memory, .work = work};
        work += cosim_work_size(node->model);
    }
    reset(c);
    return c;
}

void destroy(Component *c) {
    if (!c) return;
    void *owned[] = {c->name, c->now, c->spare, c->work, c->told, c->plant.rates, c->plant.kernels, c->plant.arguments, c};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
}

int reset(Component *c) {
    if (!c) return STATUS_ERROR;
    snprintf(c->now->token, sizeof c->now->token, "%s", block.token);
    c->now->mode = INSTANTIATED, c->now->stale = 1, c->now->time = 0.0;
    memcpy(c->now->data, block.start_data, sizeof(double) * block.data_size);
    memset(c->told, 0, block.warning_count + block.variable_count);
    return STATUS_OK;
}

static int require(const Component *c, Mode mode, const char *action) {
    static const char *const MODES[] = {"not yet initialised", "being initialised", "running", "terminated"};
    if (!c) return STATUS_ERROR;
    return c->now->mode == (int)mode ? STATUS_OK : fail(c, "It cannot %s while it is %s.", action, MODES[c->now->mode]);
}

int checked(Component *c, Status status) {
    static const char *const REASONS[] = {
        "the integrator's step became too small",
        "the integrator took too many steps",
        "its algebraic equations have no solution",
        "an equation gives no finite number",
        "an output is not a finite number",
    };
    if (status >= 0) return STATUS_OK;
    return fail(c, "Unit '%s' failed at t = %g s: %s. Check that its inputs and sizes are physical.",
                block.nodes[c->plant.failed_node].name, c->now->time, REASONS[-status - 1]);
}

static void pass_on_warnings(Component *c) {
    for (int n = 0; n < block.node_count; n++) {
        const Node *node = block.nodes + n;
        for (int w = 0; w < node->model->warning_count; w++)
            if (c->plant.kernels[n].memory[~node->model->warning_address[w]] != 0.0)
                warn_once(c, node->first_warning + w, "%s, from t = %g s: %s.", node->name, c->now->time,
                          block.warnings[node->first_warning + w]);
    }
}

int refresh_outputs(Component *c) {
    if (!c->now->stale) return STATUS_OK;
    const int starting = c->now->mode < RUNNING;
    Status status = starting ? plant_start(&c->plant) : COSIM_OK;
    if (status >= 0 && c->model_exchange) status = plant_evaluate(&c->plant);
    if (!starting && !c->model_exchange) status = plant_update(&c->plant);
    c->now->stale = status < 0;
    if (status >= 0 && !starting) pass_on_warnings(c);
    return checked(c, status);
}

int enter_initialization(Component *c) {
    if (require(c, INSTANTIATED, "start its initialisation")) return STATUS_ERROR;
    c->now->mode = INITIALIZING;
    return STATUS_OK;
}

int exit_initialization(Component *c) {
    if (require(c, INITIALIZING, "end its initialisation") || refresh_outputs(c)) return STATUS_ERROR;
    c->now->mode = RUNNING;
    return STATUS_OK;
}

int terminate(Component *c) {
    if (require(c, RUNNING, "terminate")) return STATUS_ERROR;
    c->now->mode = TERMINATED;
    return STATUS_OK;
}

int do_step(Component *c, double time, double step_size) {
    if (require(c, RUNNING, "step")) return STATUS_ERROR;
    if (c->model_exchange) return fail(c, "It was instantiated for Model Exchange, and cannot step itself.");
    if (!(step_size >= 0.0 && isfinite(step_size))) return fail(c, "The step must be zero or more, and is %g s.", step_size);
    c->now->time = time;
    if (step_size == 0.0) return STATUS_OK;
    if (checked(c, plant_step(&c->plant, step_size))) return STATUS_ERROR;
    pass_on_warnings(c);
    c->now->time = time + step_size, c->now->stale = 0;
    return STATUS_OK;
}
