#include "output/plot/figure.h"

#include "base/embedded.h"
#include "base/options.h"
#include "host/process.h"
#include "output/plot/chosen.h"
#include "output/plot/plot.h"
#include "output/print.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static const char *script_text(const char *name) {
    return embedded_text("plots/%s.gp", name);
}

/*
 * In octal, quotes and backticks mean nothing to gnuplot. Its versions differ in how many digits
 * they read after a 0, so the string is closed after three, and the rest is joined on.
 */
void figure_text(figure *plot, const char *variable, const char *text) {
    fprintf(plot->labels, "%s = \"", variable);
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        if (*at < ' ')
            fputc(' ', plot->labels);
        else
            fprintf(plot->labels,
                    isalnum(*at) || *at > 0x7f || strchr(" /.,:=()-_*", *at) ? "%c" : "\\%03o\".\"",
                    *at);
    fputs("\"\n", plot->labels);
}

void figure_number(figure *plot, const char *variable, double value) {
    /* Always with a point, or gnuplot would divide whole numbers. */
    fprintf(plot->labels, isfinite(value) ? "%s = %#.13g\n" : "%s = NaN\n", variable, value);
}

static thread_usage *threads_used_by(const series_set *set, case_list results) {
    if (results.count == 0)
        return NULL;
    thread_usage *used = pool_allocate(set->threads.count, sizeof *used);
    FOR_EACH (result, results)
        thread_usage_add(&used[size_list_find(&set->threads, result->id.threads)], result);
    return used;
}

static short_text threads_in_caption(const gallery *owner, size_t asked) {
    if (asked == 0)
        return short_of("%s", "");
    const size_t team = size_list_find(&owner->set.threads, asked);
    const bool is_known = owner->threads_used && team != SIZE_MAX;
    return short_of(
        ", %s",
        thread_usage_text(is_known ? owner->threads_used[team] : (thread_usage){0}, asked).text);
}

static const char *time_label_of(const result_document *document) {
    static const char *const calls[TIME_KINDS] = {"", "a later call", "a first call"};
    const size_t fixed = document_fixed_count(document);
    const char *iterations = pool_text("%zu iteration%s", fixed, fixed == 1 ? "" : "s");
    const time_kind kind = document_time(document);
    if (kind != TIME_ITERATIONS)
        return pool_text("time for %s%s%s", calls[kind], fixed > 0 ? " of " : "",
                         fixed > 0 ? iterations : "");
    if (document->run.include_setup)
        return pool_text("time for set-up and %s", fixed > 0 ? iterations : "solve");
    return pool_text("time for %s", fixed > 0 ? iterations : "one solve");
}

static void add_caption(figure *plot, size_t threads) {
    const result_document *document = plot->owner->document;
    const machine_record *machine = &document->machine;

    char *caption = text_of("%s%s, %s%s; %s; hstar %s", machine->cpu,
                            machine->is_virtual == SAID_YES ? " (virtual machine)" : "",
                            machine->isa, threads_in_caption(plot->owner, threads).text,
                            document_compilers(document), machine->version);
    figure_text(plot, "caption", caption);
    free(caption);
    figure_text(plot, "problem", document_first_result(document)->problem);
    figure_text(plot, "cost", document->run.cost);
    figure_text(plot, "time_label", plot->owner->time_label);
}

figure *figure_new(gallery *owner, const char *script, size_t threads) {
    figure *plot = allocate(1, sizeof *plot);
    *plot = (figure){owner,
                     script,
                     .least_x = NAN,
                     .most_x = NAN,
                     .least_y = NAN,
                     .most_y = NAN,
                     .name = threads && owner->set.threads.count > 1
                                 ? short_of("%s-t%zu", script, threads)
                                 : short_of("%s", script)};
    plot->data = open_memstream(&plot->texts[0], &plot->sizes[0]);
    plot->labels = open_memstream(&plot->texts[1], &plot->sizes[1]);
    if (!plot->data || !plot->labels)
        quit(EXIT_FAILED, "out of memory");
    add_caption(plot, threads);
    const figure_choice choice = owner->request.choice;
    figure_text(plot, "chosen_title", choice.title ? choice.title : "");
    figure_number(plot, "chosen_width", choice.width);
    figure_number(plot, "chosen_height", choice.height);
    return plot;
}

void figure_curve(figure *plot, const char *name, size_t style) {
    free(plot->next_name);
    plot->next_name = text_of("%s", name);
    plot->next_style = style;
    plot->next_look = (curve_look){0};
}

void figure_kernel_curve(figure *plot, const char *name, const char *kernel) {
    figure_curve(plot, name, 0);
    plot->next_look = look_of_kernel(&plot->looks, kernel);
}

static void open_block(figure *plot) {
    fprintf(plot->data, "%s# curve %zu\n", plot->curves > 0 ? "\n\n" : "", plot->curves + 1);
    figure_text(plot, short_of("name%zu", ++plot->curves).text, plot->next_name);
    fprintf(plot->labels, "style%zu = %zu\n", plot->curves, plot->next_style + 1);
    const curve_look look = plot->next_look;
    if (look.colour) {
        fprintf(plot->labels, "colour%zu = \"%s\"\n", plot->curves, look.colour);
        fprintf(plot->labels, "dashes%zu = \"%s\"\n", plot->curves, look.dashes);
        fprintf(plot->labels, "marker%zu = %u\n", plot->curves, look.marker);
    }
    free(plot->next_name);
    plot->next_name = NULL;
}

void figure_point(figure *plot, size_t count, const double *values) {
    if (!isfinite(values[0]) || !isfinite(values[1]))
        return;
    if (plot->next_name)
        open_block(plot);
    plot->least_x = fmin(plot->least_x, values[0]);
    plot->most_x = fmax(plot->most_x, values[0]);
    plot->least_y = fmin(plot->least_y, values[1]);
    plot->most_y = fmax(plot->most_y, values[1]);
    for (size_t index = 0; index < count; index++)
        fprintf(plot->data, "%.7g%c", isfinite(values[index]) ? values[index] : NAN,
                index + 1 < count ? ' ' : '\n');
    plot->points++;
}

/* A script that differs may be the user's work, so it is set aside; or not, so it is never run. */
static void set_aside_if_edited(const char *path, const char *text) {
    file_content old;
    if (!file_read(path, 1 << 24, &old, &(failure){0}))
        return;
    for (size_t copy = 1; strcmp(old.bytes, text) != 0; copy++) {
        char *aside = text_of("%s.%zu", path, copy);
        const bool taken = file_exists(aside);
        if (!taken && rename(path, aside) == 0)
            inform("kept the changed script as %s", aside);
        free(aside);
        if (!taken)
            break;
    }
    free(old.bytes);
}

static void write_file(gallery *owner, const char *name, const char *ending, const char *text) {
    char *path = text_of("%s/%s%s", owner->request.folder, name, ending);
    new_file file;
    if (!owner->failed && text_is(ending, ".gp"))
        set_aside_if_edited(path, text);
    if (!owner->failed && !(owner->failed = !new_file_open(&file, path, &owner->why))) {
        fputs(text, file.stream);
        owner->failed = !new_file_commit(&file, &owner->why);
    }
    free(path);
}

/* When gnuplot fails it leaves the file that it had opened, empty or half drawn. */
static void remove_image(const gallery *owner, const char *name, const char *format) {
    char *path = text_of("%s/%s.%s", owner->request.folder, name, format);
    unlink(path);
    free(path);
}

/*
 * It runs inside the folder, so that no path of the user's is ever part of a script. The scripts
 * print nothing, so any output is a complaint. gnuplot exits with 0 after one that it can draw
 * around, such as an empty range, and so that is passed on as a warning.
 */
static void run_gnuplot(gallery *owner, const char *name, const char *format) {
    const short_text setting = short_of("format='%s'", format);
    char *script = text_of("%s.gp", name);
    progress("drawing %s.%s", name, format);
    process_result result = process_run((process_request){
        (const char *[]){"gnuplot", "--default-settings", "-e", setting.text, script, NULL},
        owner->request.folder, NULL, 120});
    const char *complaint = process_last_words(&result);
    if (result.end == PROCESS_NOT_STARTED) {
        owner->gnuplot_missing = true;
    } else if (!process_succeeded(&result)) {
        owner->failed = true;
        hstar_fail(&owner->why, "gnuplot could not draw %s.%s: %s", name, format, complaint);
        remove_image(owner, name, format);
    } else if (*complaint) {
        warn("gnuplot complained while it drew %s.%s: %s", name, format, complaint);
    }
    free(result.output);
    free(script);
}

static bool has_file(const gallery *owner, const char *name, const char *ending) {
    return file_exists(pool_text("%s/%s.%s", owner->request.folder, name, ending));
}

/* Data or an image of a figure's name is the user's own, unless hstar's labels lie beside it. */
static bool spares_users_file(const gallery *owner, const char *name) {
    if (owner->request.replaces_any_file || has_file(owner, name, "labels.gp"))
        return false;
    const char *taken = has_file(owner, name, "dat") ? "dat" : NULL;
    for (size_t index = 0; plot_format_names[index]; index++)
        if (owner->request.formats >> index & 1 && has_file(owner, name, plot_format_names[index]))
            taken = plot_format_names[index];
    if (taken)
        warn("a figure is left out, since it would replace '%s/%s.%s'; move that file away before "
             "you run 'hstar plot'",
             owner->request.folder, name, taken);
    return taken;
}

static bool is_wanted(const figure *plot) {
    const text_list kinds = plot->owner->request.choice.kinds;
    FOR_EACH (kind, kinds)
        if (text_is(kind, plot->script))
            return true;
    return kinds.count == 0;
}

/* Writes the shared scripts that a script loads, and those that they load in turn. */
static void write_loaded_scripts(gallery *owner, const char *script) {
    static const char *const shared[] = {"contest", "marks", "rows", "style"};
    const char *loaders = script;
    for (size_t index = 0; index < COUNT_OF(shared); index++) {
        if (!strstr(loaders, short_of("load \"%s.gp\"", shared[index]).text))
            continue;
        write_file(owner, shared[index], ".gp", script_text(shared[index]));
        loaders = pool_text("%s%s", loaders, script_text(shared[index]));
    }
}

void figure_finish(figure *plot) {
    gallery *owner = plot->owner;
    const char *name = plot->name.text;
    fprintf(plot->labels, "curves = %zu\n", plot->curves);
    figure_number(plot, "least_x", plot->least_x);
    figure_number(plot, "most_x", plot->most_x);
    figure_number(plot, "least_y", plot->least_y);
    figure_number(plot, "most_y", plot->most_y);
    fclose(plot->data);
    fclose(plot->labels);
    if (plot->points > 0 && is_wanted(plot) && !spares_users_file(owner, name)) {
        char *script = text_is(name, plot->script)
                           ? text_of("%s", script_text(plot->script))
                           : text_of("figure = \"%s\"\n%s", name, script_text(plot->script));
        write_loaded_scripts(owner, script);
        write_file(owner, name, ".gp", script);
        write_file(owner, name, ".dat", plot->texts[0]);
        write_file(owner, name, ".labels.gp", plot->texts[1]);
        free(script);
        for (size_t index = 0; plot_format_names[index]; index++)
            if (owner->request.formats >> index & 1 && !owner->failed && !owner->gnuplot_missing)
                run_gnuplot(owner, name, plot_format_names[index]);
        if (owner->request.drawn && !owner->failed && !owner->gnuplot_missing)
            LIST_ADD(*owner->request.drawn, pool_copy(name));
    }
    free(plot->next_name);
    free(plot->texts[0]);
    free(plot->texts[1]);
    free(plot);
}

bool plot_document(const result_document *document, plot_request request, failure *why) {
    const char *folder = request.folder;
    if (request.formats == 0 || document_is_from(document, "import"))
        return true;
    document = document_of_kernels(document, request.choice.kernels);
    gallery all = {document, series_collect(document->results), .request = request};
    all.time_label = time_label_of(document);
    all.threads_used = threads_used_by(&all.set, document->results);
    static void (*const of_a_run[])(gallery *) = {
        draw_sweeps,  draw_scaling, draw_rooflines, draw_bandwidth, draw_traffic, draw_solution,
        draw_history, draw_races,   draw_graphs,    draw_tuning,    draw_noise};
    const bool compares = LIST_IS_PRESENT(document->comparisons);
    void (*const alone)(gallery *) = compares                                 ? draw_comparisons
                                     : document_is_from(document, "accuracy") ? draw_accuracy
                                     : document_first_result(document)->id.varied.count > 0
                                         ? draw_varied
                                         : NULL;
    if (alone)
        alone(&all);
    if (!compares)
        draw_phases(&all);
    for (size_t index = 0; !alone && index < COUNT_OF(of_a_run); index++)
        of_a_run[index](&all);
    *why = all.why;
    if (all.gnuplot_missing && !all.failed) {
        char *command = text_of("hstar plot ");
        if (strchr(folder, '\''))
            text_append_shell_word(&command, folder);
        else
            text_append(&command, "'%s'", folder);
        return hstar_fail(why,
                          "gnuplot was not found; install it (gnuplot-nox on Debian), then run: %s",
                          pool_take(command));
    }
    return !all.failed;
}
