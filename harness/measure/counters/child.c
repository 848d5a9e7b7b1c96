#include "measure/counters/child.h"

#include "base/files.h"
#include "catalog/catalog.h"
#include "catalog/plugin_load.h"
#include "discretize/problem.h"
#include "problems/source.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *link_in(const char *folder, const char *name, const char *target) {
    char *path = text_of("%s/%s", folder, name);
    char *absolute = realpath(target, NULL);
    if (!absolute || symlink(absolute, path) != 0)
        quit(EXIT_FAILED, "cannot link '%s' to '%s': %s", path, target, strerror(errno));
    free(path);
    free(absolute);
    return name;
}

/* Returns what the child calls the problem. It gets the files as this process read them. */
static const char *hand_over_problem(const char *folder, const char *problem) {
    static const char copy_name[] = "problem.ini";
    if (hstar_builtin_find(problem))
        return problem;
    failure why;
    if (!source_copy_files(folder, copy_name, &why))
        quit(EXIT_FAILED, "%s", why.text);
    return copy_name;
}

/* Adds the place of the arrays, which is the child's own folder, to pairs of names and values. */
static text_list with_array_copies(const char *const *environment) {
    text_list all = {0};
    for (; environment && *environment; environment++)
        LIST_ADD(all, *environment);
    LIST_ADD(all, ARRAY_COPIES_VARIABLE);
    LIST_ADD(all, ".");
    LIST_ADD(all, NULL);
    return all;
}

child_run child_start(const char *const *tool, const char *const *environment, child_job job,
                      double timeout) {
    child_run run = {.folder = temporary_folder_make()};
    const short_text numbers[] = {short_of("%zu", job.n), short_of("%zu", job.threads),
                                  short_of("%zu", job.iterations)};
    const char *own[] = {link_in(run.folder, "./hstar", "/proc/self/exe"),
                         "iterate",
                         "-k",
                         job.kernel,
                         "-p",
                         hand_over_problem(run.folder, job.problem),
                         "-n",
                         numbers[0].text,
                         "-t",
                         numbers[1].text,
                         "--iterations",
                         numbers[2].text};
    text_list arguments = {0};
    for (; *tool; tool++)
        LIST_ADD(arguments, *tool);
    for (size_t index = 0; index < COUNT_OF(own); index++)
        LIST_ADD(arguments, own[index]);
    const size_t plugins = job.plugins ? job.plugins->count : 0;
    short_text *links = allocate(plugins, sizeof *links);
    for (size_t index = 0; index < plugins; index++) {
        const char *word = job.plugins->at[index], *path = plugin_path(word);
        links[index] = short_of("%.*splugin-%zu.so", (int)(path - word), word, index);
        link_in(run.folder, short_of("plugin-%zu.so", index).text, path);
        LIST_ADD(arguments, "--plugin");
        LIST_ADD(arguments, links[index].text);
    }
    for (size_t index = 0; job.sets && index < job.sets->count; index++) {
        LIST_ADD(arguments, "--set");
        LIST_ADD(arguments, job.sets->at[index]);
    }
    const short_text isa = short_of("isa=%s", hstar_isa_name(job.isa));
    if (job.isa != catalog_isa()) {
        LIST_ADD(arguments, "--vary");
        LIST_ADD(arguments, isa.text);
    }
    LIST_ADD(arguments, NULL);
    const process_request request = {arguments.at, run.folder, with_array_copies(environment).at,
                                     timeout};
    run.process = job.is_untimed ? process_run_with_progress(request) : process_run(request);
    free(links);

    return run;
}

bool child_succeeded(child_run *run, const char *tool, failure *why) {
    if (run->process.end == PROCESS_NOT_STARTED)
        return hstar_fail(why, "%s cannot be started: %s", tool, run->process.output);
    if (run->process.end == PROCESS_TIMED_OUT)
        return hstar_fail(why, "%s did not finish in time, and was stopped", tool);
    return run->process.code == 0 ||
           hstar_fail(why, "%s ended with code %d: %.340s", tool, run->process.code,
                      process_last_words(&run->process));
}

void child_finish(child_run *run) {
    temporary_folder_remove(run->folder);
    free(run->process.output);
}
