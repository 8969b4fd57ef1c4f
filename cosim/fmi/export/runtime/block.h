/* One unit or a whole plant as a block, as the generated block_tables.c describes it.
 *
 * All that a block remembers lies in one array of doubles, `data`: each unit's values and kernel memory, the recycles'
 * backlogs, and the inlets' settings. A stream there is its molar flows, its enthalpy flow and its pressure.
 */
#ifndef COSIM_BLOCK_H
#define COSIM_BLOCK_H

#include <stddef.h>

#include "kernel.h"

typedef enum { SLOT, DERIVATIVE, TEMPERATURE, LIQUID_FRACTION, MOLE_FRACTION, FORMULA } SourceKind;

/* A number that can be read. `index` is a slot of the data, a stream's first slot, or the number of a formula. */
typedef struct {
    SourceKind kind;
    int index, species;
} Source;

typedef struct {
    void (*function)(const double *in, double *out);
    int argument_count;
    const Source *arguments;
} Formula;

typedef enum {
    STREAM,  /* copies the stream at source.index */
    RECYCLE, /* the same a step late; `store` has the last stream, then the backlog */
    SIGNAL,  /* reads the source, within limits */
    FEED     /* sets an open inlet's enthalpy flow; `store` has a temperature, an enthalpy flow, and which to use */
} LinkKind;

typedef struct {
    LinkKind kind;
    int target, store;
    Source source;
    double minimum, maximum;
} Link;

typedef struct {
    const char *name;
    const Model *model;
    int values, memory, tolerance; /* slots */
    int first_link, link_count, first_warning;
} Node;

typedef enum { READ_ONLY, BEFORE_START, INPUT, STATE } Access;

/* The host sees the source's number divided by `scale`. Its value reference is its position in the table. */
typedef struct {
    const char *name;
    Source source;
    Access access;
    int is_boolean;
    double scale, nominal, minimum, maximum;
} Variable;

typedef struct {
    const char *token;
    int data_size, species_count, node_count, link_count, warning_count, variable_count, state_count, widest_formula;
    int is_warm, has_loops;
    double nominal_step;
    const double *start_data, *formation_enthalpy;
    const Node *nodes; /* in stepping order */
    const Link *links;
    const Formula *formulas;
    const Variable *variables;
    const int *states; /* value references; each derivative follows its state in the table */
    const char *const *warnings;
    void (*stream_at)(const double *in, double *out); /* flows, temperature, pressure -> enthalpy flow, liquid flow */
} Description;

extern const Description block;

/* One instance's numbers. */
typedef struct {
    double *data, *rates; /* `rates` has each state's derivative at that state's slot */
    Instance *kernels;
    double *arguments;
    int failed_node;
} Plant;

/* streams.c */
double read_source(const Plant *plant, Source source);
void set_feed(const Plant *plant, const Link *link);
void deliver_recycle(const Plant *plant, const Link *link, double step_size);
void collect_recycle(const Plant *plant, const Link *link, double step_size);

/* master.c */
Status plant_start(Plant *plant);
Status plant_step(Plant *plant, double step_size);
Status plant_update(Plant *plant);
Status plant_evaluate(Plant *plant);

#endif
