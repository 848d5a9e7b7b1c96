/*
 * The direct solve of Hockney (1965) on a box: transforms along all axes but one, and Thomas solves
 * along that. A plane, or a batch of rows, is transformed while it is in the cache, so a solve is
 * three passes through one array. A call reads and writes the caller's arrays within those passes.
 */
#ifndef HSTAR_METHODS_DIRECT_FFT_FFT_H
#define HSTAR_METHODS_DIRECT_FFT_FFT_H

#include "kernel/kernel.h"
#include "methods/direct/fft/line_plan.h"

enum { WIDEST_BATCH = 16, FFT_SPARE_ROWS = 3 };

extern const hstar_method hstar_fft_method;

typedef struct fft_state fft_state;

/* The unknowns in some array, from the first of them. */
typedef struct {
    double *first;
    size_t stride[HSTAR_AXES];
} box_view;

static inline double *view_row(box_view view, size_t j, size_t l) {
    return view.first + j * view.stride[HSTAR_Y] + l * view.stride[HSTAR_Z];
}

/* What a call learns of a row. */
typedef struct {
    double net, gross, rhs_squares, residual_squares, start_squares;
    extent u;
    bool has_start; /* that is not all 0, and so has been put aside */
} row_report;

typedef struct {
    fft_state *state;
    direct_call *call;      /* NULL for an iteration on the kernel's own arrays */
    box_view given, source; /* the caller's; the second may have no array */
    double offset;          /* The solve is for u less this constant; see offset.h. */
} fft_job;

typedef struct {
    hstar_team_work *solve; /* given a job */
    /* The squares of a row of the right side, and of the residual that the caller's u leaves there.
     */
    void (*try_row)(const fft_job *job, size_t j, size_t l, double squares[2]);
    /* Returns the constant to take out of u, or 0. The first worker's scratch rows must be free. */
    double (*find_offset)(const fft_job *job);
    dft_planner *planner;
    bool ignores_start; /* an iteration solves afresh, where that is the same but for rounding */
} fft_variant;

struct fft_state {
    const hstar_operator *op;
    const fft_variant *variant;
    box_form form;
    line_plan plans[HSTAR_AXES]; /* that of the Thomas axis has no pieces */
    size_t threads, pitch, room_size, line_room;
    double *rooms;
    box_view modes, own; /* a slice of the first is in one piece, and the second is within u */
    const double *rhs;
    double *u;
    bool is_inexact;         /* The form is only near the operator. */
    bool has_iterated;       /* since the start was loaded */
    bool answer_is_in_modes; /* after a call, and less that call's offset */
    double offset_of_call;
    row_report *rows;
    row_report *totals; /* by thread */
    double error_per_residual;
};

static inline bool fft_ignores_start(const fft_state *state) {
    return state->variant->ignores_start && !state->is_inexact;
}

/*
 * Transforms solve an operator whose entries differ from a box form's by up to this share. Each
 * iteration then solves the form for the operator's own residual, and leaves about that share of
 * the error. So four iterations reach 1e-8, and still cost less than a multigrid's solve.
 */
#define FFT_MOST_DEPARTURE 0.01

/* How well transforms suit an operator. */
typedef struct {
    double departure; /* as from hstar_box_form_departure; INFINITY if it is no full box */
    double cost;      /* of one iteration, in the unit of the machine table */
} fft_fit;

fft_fit hstar_fft_fit(const hstar_operator *op, hstar_team team);

/* NULL if memory ran out. */
void *hstar_fft_new(const hstar_config *config, const fft_variant *variant,
                    hstar_setup_report *report);
void hstar_fft_set_rhs(void *state, const double *rhs);
void hstar_fft_load(void *state, const double *u);
double *hstar_fft_own_u(void *state);
void hstar_fft_iterate(void *state, size_t count);
void hstar_fft_store(void *state, double *u);
double hstar_fft_error_per_residual(const void *state);
bool hstar_fft_call(void *state, direct_call *call);

#define FFT_FUNCTIONS                                                                              \
    .method = &hstar_fft_method,                                                                   \
    .features = HSTAR_VARIABLE | HSTAR_SINGULAR | HSTAR_THREE_D | HSTAR_PERIODIC, .arrays = 2.5,   \
    .reads = OPERATOR_AS_FORM, .borrows_rhs = true, .set_rhs = hstar_fft_set_rhs,                  \
    .load = hstar_fft_load, .own_u = hstar_fft_own_u, .iterate = hstar_fft_iterate,                \
    .store = hstar_fft_store, .error_per_residual = hstar_fft_error_per_residual,                  \
    .call = hstar_fft_call

#endif
