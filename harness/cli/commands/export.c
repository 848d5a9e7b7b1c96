/* The linear system in Matrix Market form, over the unknowns with x fastest. */
#include "base/arena.h"
#include "base/files.h"
#include "cli/commands/commands.h"
#include "host/limits.h"
#include "host/threads.h"
#include "methods/multigrid/amg/graph.h"
#include "output/library_program.h"
#include "problems/source.h"
#include "results/folder.h"
#include "solver/request.h"

typedef struct {
    const mesh_problem *mesh;
    const hstar_problem *problem;
    graph edges;
    size_t *number; /* of each unknown, from 1 */
} numbered_system;

/* Counts the entries, and writes them if there is a file. Across a short periodic axis, two edges
 * are one entry. */
static size_t visit_entries(const numbered_system *system, FILE *to) {
    size_t count = 0;
    for (size_t at = 0; at < system->edges.count; at++) {
        edge_room room;
        const edge_list edges = graph_edges(&system->edges, at, &room);
        for (size_t edge = 0; system->number[at] && edge <= edges.count; edge++) {
            const size_t other = edge == 0 ? at : edges.to[edge - 1];
            double entry = edge == 0 ? system->edges.row_sum[at] + edges_total(edges) : 0;
            bool is_first = true;
            for (size_t twin = 0; twin < edges.count; twin++) {
                entry -= edges.to[twin] == other ? edges.weight[twin] : 0;
                is_first &= twin + 1 >= edge || edges.to[twin] != other;
            }
            count += is_first;
            if (is_first && to)
                fprintf(to, "%zu %zu %.17g\n", system->number[at], system->number[other], entry);
        }
    }
    return count;
}

static void write_matrix(const numbered_system *system, FILE *to) {
    const size_t unknowns = system->problem->op.grid.unknowns;
    fprintf(to, "%%%%MatrixMarket matrix coordinate real general\n%s%zu %zu %zu\n",
            system->problem->op.singular ? "% Singular: any constant may be added to a solution.\n"
                                         : "",
            unknowns, unknowns, visit_entries(system, NULL));
    visit_entries(system, to);
}

static void write_rhs(const numbered_system *system, FILE *to) {
    fprintf(to, "%%%%MatrixMarket matrix array real general\n%zu 1\n",
            system->problem->op.grid.unknowns);
    for (size_t at = 0; at < system->edges.count; at++)
        if (system->number[at])
            fprintf(to, "%.17g\n", system->problem->rhs[at]);
}

static void write_nodes(const numbered_system *system, FILE *to) {
    const hstar_grid *grid = &system->problem->op.grid;
    hstar_mesh_axis saved[HSTAR_AXES];
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        saved[axis] = (hstar_mesh_axis){.intervals = mesh_values_along(&grid->mesh[axis]) - 1};
    fprintf(
        to,
        "%%%%MatrixMarket matrix array integer general\n%% The place of each unknown in the array "
        "that --save writes, from 0.\n%zu 1\n",
        grid->unknowns);
    for (size_t at = 0; at < system->edges.count; at++)
        if (system->number[at])
            fprintf(to, "%zu\n",
                    mesh_place(saved, grid_node(grid, at / (grid->nx + 1), at % (grid->nx + 1))));
}

static void write_arrays(const numbered_system *system, FILE *to) {
    free(library_program(system->mesh, (program_settings){.kernel_line = ""}, to));
}

static void write_file(const options *given, const char *name, const numbered_system *system,
                       void (*write)(const numbered_system *, FILE *)) {
    char *path = text_of("%s/%s", given->folder, name);
    new_file file;
    failure why;
    const bool is_open = new_file_open(&file, path, &why);
    if (is_open)
        write(system, file.stream);
    if (!is_open || !new_file_commit(&file, &why))
        quit(EXIT_FAILED, "%s", why.text);
    free(path);
}

static const struct {
    const char *name;
    void (*write)(const numbered_system *, FILE *);
} exported_files[] = {{"A.mtx", write_matrix},
                      {"b.mtx", write_rhs},
                      {"nodes.mtx", write_nodes},
                      {"arrays.bin", write_arrays}};

static void refuse_to_replace(const options *given) {
    for (size_t index = 0; !given->force && index < COUNT_OF(exported_files); index++)
        folder_refuse_to_replace(given->folder, &exported_files[index].name, 1);
}

int run_export(const options *given) {
    if (!given->problem || given->sizes.count != 1 || !given->folder)
        quit(EXIT_BAD_INPUT,
             "export needs -p PROBLEM, one size and -o DIR; see 'hstar export --help'");
    refuse_to_replace(given);
    threads_init(PIN_NONE);
    problem_source source = source_open(given->problem, &given->sets);
    source_drop_files();
    const size_t n = given->sizes.at[0];
    const double needed = (source_arrays(&source) + 5) * source_array_bytes(&source, n);
    if (needed > memory_available() || source_array_bytes(&source, n) / sizeof(double) >= NO_NODE)
        quit(EXIT_BAD_INPUT, "n = %zu needs about %s of memory, and %s is available", n,
             bytes_text(needed).text, bytes_text(memory_available()).text);
    const hstar_problem *problem = &source_mesh(&source, n)->problem;
    hstar_operator *op = hstar_arena_new(sizeof *op);
    if (!op || !hstar_operator_with_arrays(op, op, &problem->op, &problem->assembly->blocks))
        quit(EXIT_FAILED, "out of memory");
    const numbered_system system = {source.mesh, problem, graph_of_stencil(op),
                                    allocate(op->grid.nodes, sizeof(size_t))};
    for (size_t at = 0, count = 0; at < op->grid.nodes; at++)
        system.number[at] = op->grid.unknown[at] ? ++count : 0;
    folder_claim(given->folder, true, false);
    refuse_to_replace(given); /* Another run may have written there before the folder was locked. */
    for (size_t index = 0; index < COUNT_OF(exported_files); index++)
        write_file(given, exported_files[index].name, &system, exported_files[index].write);
    inform("A.mtx, b.mtx and nodes.mtx, with %zu unknowns, are in %s", op->grid.unknowns,
           given->folder);
    free(system.number);
    hstar_arena_free(op);
    source_close(&source);
    return EXIT_DONE;
}
