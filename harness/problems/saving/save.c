#include "problems/saving/save.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    FILE *to;
    const mesh_problem *mesh;
    const double *u;
    size_t count[HSTAR_AXES];
} saving;

static size_t size_of(const saving *job) {
    return job->count[HSTAR_X] * job->count[HSTAR_Y] * job->count[HSTAR_Z];
}

static hstar_node node_of(const saving *job, size_t at) {
    const size_t row = at / job->count[HSTAR_X];
    return mesh_original(job->mesh->problem.op.grid.mesh,
                         (hstar_node){{at % job->count[HSTAR_X], row % job->count[HSTAR_Y],
                                       row / job->count[HSTAR_Y]}});
}

static bool is_in_region(const saving *job, size_t at) {
    const hstar_node node = node_of(job, at);
    const hstar_grid *grid = &job->mesh->problem.op.grid;
    if (job->mesh->samplers.file)
        return equation_has_inside(&job->mesh->samplers.equation, node) &&
               !(sampler_marks(&job->mesh->samplers, node) & NODE_IS_OUTSIDE);
    const hstar_node inner = {
        {min_size(max_size(node.index[HSTAR_X], 1), grid->nx - 1),
         min_size(max_size(node.index[HSTAR_Y], 1), grid->ny - 1),
         min_size(max_size(node.index[HSTAR_Z], 1), grid->nz - (grid->nz > 0))}};
    return grid->unknown[grid_place(grid, inner)];
}

static double value_of(const saving *job, size_t at) {
    const hstar_grid *grid = &job->mesh->problem.op.grid;
    const hstar_node node = node_of(job, at);
    const double known = mesh_value(job->mesh, job->u, node);
    return (isnan(known) && !grid->unknown[grid_place(grid, node)]) || known == 0 ||
                   sampler_marks(&job->mesh->samplers, node) & NODE_IS_OUTSIDE
               ? 0
               : known;
}

static bool write_npy(const saving *job) {
    enum { PREAMBLE = 10, WHOLE_HEADER = 128 };
    char description[WHOLE_HEADER];
    snprintf(description, sizeof description,
             "{'descr': '%cf8', 'fortran_order': False, 'shape': (%.22s%zu, %zu), }",
             __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>',
             job->count[HSTAR_Z] > 1 ? short_of("%zu, ", job->count[HSTAR_Z]).text : "",
             job->count[HSTAR_Y], job->count[HSTAR_X]);
    fwrite(
        (unsigned char[PREAMBLE]){0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, WHOLE_HEADER - PREAMBLE, 0},
        1, PREAMBLE, job->to);
    fprintf(job->to, "%-*s\n", WHOLE_HEADER - PREAMBLE - 1, description);
    for (size_t at = 0; at < size_of(job); at++) {
        const double value = value_of(job, at);
        fwrite(&value, sizeof value, 1, job->to);
    }
    return true;
}

static bool write_csv(const saving *job) {
    for (size_t at = 0; at < size_of(job); at++)
        fprintf(job->to, "%.17g%c", value_of(job, at), (at + 1) % job->count[HSTAR_X] ? ',' : '\n');
    return true;
}

static void put_big_endian(FILE *to, double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    for (size_t byte = sizeof bits; byte-- > 0;)
        putc_unlocked((int)(bits >> 8 * byte & 255), to);
}

/* The legacy format, which every version of ParaView reads. */
static bool write_vtk(const saving *job) {
    const hstar_mesh_axis *axes = job->mesh->problem.op.grid.mesh;
    size_t points[HSTAR_AXES];
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        points[axis] = job->count[axis] + (axes[axis].faces != NULL);
    fprintf(job->to,
            "# vtk DataFile Version 3.0\nhstar solution\nBINARY\nDATASET RECTILINEAR_GRID\n"
            "DIMENSIONS %zu %zu %zu",
            points[HSTAR_X], points[HSTAR_Y], points[HSTAR_Z]);
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        fprintf(job->to, "\n%c_COORDINATES %zu double\n", "XYZ"[axis], points[axis]);
        for (size_t index = 0; index < points[axis]; index++)
            put_big_endian(job->to, axes[axis].faces    ? axes[axis].faces[index]
                                    : points[axis] == 1 ? 0
                                                        : mesh_coordinate(job->mesh, axis, index));
    }
    fprintf(job->to, "\n%s_DATA %zu\nSCALARS u double 1\nLOOKUP_TABLE default\n",
            axes[HSTAR_X].faces ? "CELL" : "POINT", size_of(job));
    for (size_t at = 0; at < size_of(job); at++)
        put_big_endian(job->to, value_of(job, at));
    fputs("\nSCALARS region unsigned_char 1\nLOOKUP_TABLE default\n", job->to);
    for (size_t at = 0; at < size_of(job); at++)
        putc_unlocked(is_in_region(job, at), job->to);
    return putc('\n', job->to) != EOF;
}

/* From dark blue to yellow, ever lighter. */
static void paint(unsigned char pixel[4], double level) {
    static const double stops[][3] = {
        {20, 20, 80}, {40, 90, 150}, {40, 160, 140}, {150, 205, 80}, {255, 240, 110}};
    const double place = fmin(1, fmax(0, level)) * 4;
    const size_t below = min_size((size_t)place, 3);
    for (size_t part = 0; part < 3; part++)
        pixel[part] = (unsigned char)lround(stops[below][part] +
                                            (place - (double)below) *
                                                (stops[below + 1][part] - stops[below][part]));
    pixel[3] = 255;
}

static bool write_png(const saving *job) {
    const size_t size = job->count[HSTAR_X] * job->count[HSTAR_Y];
    const size_t first = job->count[HSTAR_Z] / 2 * size;
    extent range = {INFINITY, -INFINITY};
    for (size_t at = first; at < first + size; at++)
        range = is_in_region(job, at) ? extent_with(range, value_of(job, at)) : range;
    unsigned char *pixels = allocate(size, 4);
    for (size_t at = 0; at < size; at++)
        if (is_in_region(job, first + at))
            paint(pixels + 4 * at, (value_of(job, first + at) - range.low) / extent_range(range));
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)job->count[HSTAR_X],
                       .height = (png_uint_32)job->count[HSTAR_Y],
                       .format = PNG_FORMAT_RGBA};
    const bool written =
        png_image_write_to_stdio(&image, job->to, 0, pixels, -4 * (png_int_32)image.width, NULL);
    free(pixels);
    return written;
}

typedef bool solution_writer(const saving *job);

static solution_writer *writer_for(const char *path) {
    return text_ends(path, ".npy")   ? write_npy
           : text_ends(path, ".csv") ? write_csv
           : text_ends(path, ".vtk") ? write_vtk
           : text_ends(path, ".png") ? write_png
                                     : NULL;
}

bool save_knows_format(const char *path) {
    return writer_for(path);
}

bool save_solution(const char *path, const mesh_problem *mesh, const double *u, failure *why) {
    solution_writer *writer = writer_for(path);
    new_file file;
    if (!writer || !new_file_open(&file, path, why))
        return false;
    saving job = {file.stream, mesh, u, {0}};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        const hstar_mesh_axis *along = &mesh->problem.op.grid.mesh[axis];
        job.count[axis] = along->intervals + !(along->faces && along->periodic);
    }
    if (writer(&job))
        return new_file_commit(&file, why);
    new_file_discard(&file);
    return hstar_fail(why, "cannot write '%s'", path);
}
