/* Properties of streams, and the backlog of a tear stream (as in cosim/master/recycle.py). */
#include <string.h>

#include "block.h"

static const double NO_FLOW = 1e-10;  /* mol/s; a smaller stream counts as empty */
static const double AMBIENT = 298.15; /* K; the temperature of an empty stream */
static const double COLDEST = 100.0;  /* K; the lower end of the flash's bracket */
static const double HOTTEST = 6000.0; /* K; its upper end */
/* A tear stream's correction may change its molar sensible heat by the larger of these. Both are our choice. */
static const double RELATIVE_LEEWAY = 0.25;
static const double MIN_LEEWAY = 1000.0; /* J/mol */

typedef struct {
    double enthalpy, liquid;
} Phases;

static double total(const double *flows) {
    double sum = 0.0;
    for (int i = 0; i < block.species_count; i++) sum += flows[i];
    return sum;
}

static Phases phases_at(const Plant *plant, const double *stream, double temperature) {
    const int n = block.species_count;
    double out[2];
    for (int i = 0; i < n; i++) plant->arguments[i] = fmax(stream[i], 0.0);
    plant->arguments[n] = temperature;
    plant->arguments[n + 1] = stream[n + 1];
    block.stream_at(plant->arguments, out);
    return (Phases){out[0], out[1]};
}

/* Returns a stream's temperature or liquid fraction.
 * It uses bisection, then the lever rule across the last bracket, which resolves the boiling of a pure liquid. */
static double flash(const Plant *plant, const double *stream, SourceKind wanted) {
    const double enthalpy = stream[block.species_count];
    if (total(stream) <= NO_FLOW) return wanted == TEMPERATURE ? AMBIENT : 0.0;
    double low = COLDEST, width = HOTTEST - COLDEST;
    for (int i = 0; i < 30; i++) {
        width /= 2.0;
        if (phases_at(plant, stream, low + width).enthalpy < enthalpy) low += width;
    }
    const Phases below = phases_at(plant, stream, low), above = phases_at(plant, stream, low + width);
    const double fraction = fmin(fmax((enthalpy - below.enthalpy) / (above.enthalpy - below.enthalpy), 0.0), 1.0);
    if (wanted == TEMPERATURE) return low + fraction * width;
    return (below.liquid + fraction * (above.liquid - below.liquid)) / total(stream);
}

static double evaluate(const Plant *plant, const Formula *formula) {
    double *in = plant->arguments + block.species_count + 2, out; /* a flash uses the first ones */
    for (int i = 0; i < formula->argument_count; i++) in[i] = read_source(plant, formula->arguments[i]);
    formula->function(in, &out);
    return out;
}

double read_source(const Plant *plant, Source source) {
    if (source.kind == FORMULA) return evaluate(plant, block.formulas + source.index);
    const double *numbers = (source.kind == DERIVATIVE ? plant->rates : plant->data) + source.index;
    if (source.kind == SLOT || source.kind == DERIVATIVE) return *numbers;
    if (source.kind == MOLE_FRACTION) return total(numbers) > NO_FLOW ? numbers[source.species] / total(numbers) : 0.0;
    return flash(plant, numbers, source.kind);
}

void set_feed(const Plant *plant, const Link *link) {
    double *inlet = plant->data + link->target;
    const double *setting = plant->data + link->store;
    inlet[block.species_count] = setting[2] != 0.0 ? setting[1] : phases_at(plant, inlet, setting[0]).enthalpy;
}

void deliver_recycle(const Plant *plant, const Link *link, double step_size) {
    const int n = block.species_count;
    const double *last = plant->data + link->store, *backlog = last + n + 2;
    const double period = fmax(step_size, block.nominal_step);
    double *inlet = plant->data + link->target, last_chemical = 0.0, owed_chemical = 0.0, chemical = 0.0;
    for (int i = 0; i < n; i++) {
        inlet[i] = fmax(last[i] + backlog[i] / period, 0.0);
        last_chemical += last[i] * block.formation_enthalpy[i];
        owed_chemical += backlog[i] / period * block.formation_enthalpy[i];
        chemical += inlet[i] * block.formation_enthalpy[i];
    }
    const double last_heat = last[n] - last_chemical, heat = last_heat + backlog[n] / period - owed_chemical;
    const double molar_heat = total(last) > 0.0 ? last_heat / total(last) : 0.0;
    const double leeway = fmax(RELATIVE_LEEWAY * molar_heat, MIN_LEEWAY);
    inlet[n] = fmin(fmax(heat, total(inlet) * (molar_heat - leeway)), total(inlet) * (molar_heat + leeway)) + chemical;
    inlet[n + 1] = last[n + 1];
}

void collect_recycle(const Plant *plant, const Link *link, double step_size) {
    const int n = block.species_count;
    const double *outlet = plant->data + link->source.index, *inlet = plant->data + link->target;
    double *last = plant->data + link->store, *backlog = last + n + 2;
    memcpy(last, outlet, sizeof(double) * (n + 2));
    for (int i = 0; i <= n; i++) backlog[i] += step_size * (outlet[i] - inlet[i]);
}
