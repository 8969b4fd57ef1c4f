/* The exponential and the logarithm of all lanes at once, within two units of the last place. The C library takes one
 * number at a time, and its vector forms are missing from most of the platforms that an FMU must run on. */
#ifndef COSIM_ELEMENTARY_H
#define COSIM_ELEMENTARY_H

#include <float.h>

#include "lanes.h"

typedef uint64_t bits __attribute__((vector_size(8 * LANES)));

#define MANTISSA_BITS 52
#define EXPONENT_BIAS 1023
#define ROUNDER 0x1.8p52 /* added to a number, it rounds that and leaves the whole number in the lowest bits */

/* ln 2 in two parts; the first is so short that its product with an exponent is exact. */
#define LN2_HIGH 0x1.62e42fep-1
#define LN2_LOW 0x1.f473de6af278fp-30

INLINE lanes rounded(lanes x) { return (x + ROUNDER) - ROUNDER; }
INLINE lanes two_to(lanes whole) { return (lanes)(((bits)(whole + ROUNDER) + EXPONENT_BIAS) << MANTISSA_BITS); }

/* Computes exp(x) as 2^k exp(r) with |r| <= ln(2) / 2, by Taylor's series. The power comes in two factors, so that it can overflow and
 * underflow as the true result does. */
INLINE lanes lanes_exp(lanes x) {
    x = lanes_fmin(lanes_fmax(x, all(-750.0)), all(710.0));
    const lanes k = rounded(x * (1 / (LN2_HIGH + LN2_LOW))), half = rounded(k * 0.5);
    const lanes r = (x - k * LN2_HIGH) - k * LN2_LOW, r2 = r * r, r4 = r2 * r2;
    const lanes low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const lanes middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const lanes high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    return (1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))) * two_to(half) * two_to(k - half);
}

/* Computes ln(x) as k ln(2) + ln(1 + f), with 1 + f within a factor sqrt(2) of one,
 * by the series of 2 artanh(s) for s = f / (2 + f). */
INLINE lanes lanes_log(lanes x) {
    const mask is_subnormal = x < DBL_MIN;
    const lanes normal = choose(is_subnormal, x * 0x1p54, x);
    const bits exponent = (bits)(normal * 0x1.6a09e667f3bcdp-1) >> MANTISSA_BITS; /* of normal / sqrt(2) */
    const lanes own = (lanes)(exponent + (bits)all(ROUNDER)) - (ROUNDER + EXPONENT_BIAS - 1);
    const lanes f = (lanes)((bits)normal - ((exponent - (EXPONENT_BIAS - 1)) << MANTISSA_BITS)) - 1.0;
    const lanes k = own - where(is_subnormal, all(54.0)), s = f / (2.0 + f), z = s * s, z2 = z * z, z4 = z2 * z2;
    const lanes low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
    const lanes middle = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
    const lanes tail = z * (low + z4 * (middle + z4 * (2.0 / 19 + z * (2.0 / 21))));
    const lanes result = k * LN2_HIGH + (f - (s * (f - tail) - k * LN2_LOW));
    return choose(x > 0.0, choose(x < INFINITY, result, x), choose(x == 0.0, all(-INFINITY), all(NAN)));
}

#endif
