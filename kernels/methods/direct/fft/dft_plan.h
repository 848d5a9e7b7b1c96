/* The tables of a complex discrete Fourier transform of any length. */
#ifndef HSTAR_METHODS_DIRECT_FFT_DFT_PLAN_H
#define HSTAR_METHODS_DIRECT_FFT_DFT_PLAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A greater prime factor makes the convolution of Bluestein (1970) cheaper than a dense butterfly.
 */
enum { LARGEST_RADIX = 149, MOST_STAGES = 40, OUTPUTS_AT_ONCE = 4 };

/* The factor cosine - i sine. */
typedef struct {
    double cosine, sine;
} rotation;

/* By the angle π times a fraction, which is reduced exactly. */
rotation hstar_rotation(size_t numerator, size_t denominator);

/* One step of decimation in frequency, on blocks of radix times `part` values. */
typedef struct {
    size_t radix, part;
    rotation *twiddles; /* by butterfly, for each output but the first */
    rotation
        *roots; /* of an odd radix: by group of outputs, then input, then output in the group */
} dft_stage;

typedef struct dft_plan {
    size_t length, room; /* the values that its buffer must hold */
    uint32_t *place;     /* of each output in the buffer */
    size_t stage_count;
    dft_stage stages[MOST_STAGES];
    struct dft_plan *convolution; /* in place of the stages */
    rotation *chirp, *response;
    void *foreign; /* another library's plan, in place of either */
} dft_plan;

/* Arrays belong to the arena. False if memory ran out. */
typedef bool dft_planner(dft_plan *plan, void *arena, size_t length);
dft_planner hstar_dft_plan;

/* For a value, in passes of radix 4. */
double hstar_dft_cost(size_t length);

#endif
