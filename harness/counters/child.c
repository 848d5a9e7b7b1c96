#include "counters/child.h"

#include "base/files.h"
#include "hstar/problem.h"

#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_ARGUMENTS = 32 };

static bool link_in(const char *folder, const char *name, const char *target) {
    char *path = text_of("%s/%s", folder, name);
    char *absolute = realpath(target, NULL);
    const bool linked = absolute && symlink(absolute, path) == 0;
    free(path);
    free(absolute);
    return linked;
}

child_run child_start(const char *const *tool, const char *const *environment, child_job job,
                      double timeout) {
    const char *temporary = getenv("TMPDIR");
    child_run run = {.folder =
                         text_of("%s/hstar-XXXXXX", temporary && *temporary ? temporary : "/tmp")};
    const bool from_file = !hstar_builtin_find(job.problem);
    if (!mkdtemp(run.folder) || !link_in(run.folder, "hstar", "/proc/self/exe") ||
        (from_file && !link_in(run.folder, "problem.ini", job.problem)))
        quit(EXIT_FAILED, "cannot prepare the temporary folder '%s': %s", run.folder,
             strerror(errno));
    const short_text numbers[] = {short_of("%zu", job.n), short_of("%zu", job.threads),
                                  short_of("%zu", job.iterations)};
    const char *own[] = {"./hstar",
                         "iterate",
                         "-k",
                         job.kernel,
                         "-p",
                         from_file ? "problem.ini" : job.problem,
                         "-n",
                         numbers[0].text,
                         "-t",
                         numbers[1].text,
                         "--iterations",
                         numbers[2].text,
                         NULL};
    const char *arguments[MOST_ARGUMENTS + COUNT_OF(own)];
    size_t count = 0;
    for (; count < MOST_ARGUMENTS && tool[count]; count++)
        arguments[count] = tool[count];
    memcpy(arguments + count, own, sizeof own);
    run.process = process_run((process_request){arguments, run.folder, environment, timeout});
    return run;
}

bool child_succeeded(child_run *run, const char *tool, failure *why) {
    if (run->process.end == PROCESS_NOT_STARTED)
        return fail(why, "%s cannot be started: %s", tool, run->process.output);
    if (run->process.end == PROCESS_TIMED_OUT)
        return fail(why, "%s did not finish in time, and was stopped", tool);
    return run->process.code == 0 || fail(why, "%s ended with code %d: %.200s", tool,
                                          run->process.code, process_last_words(&run->process));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

void child_finish(child_run *run) {
    nftw(run->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(run->folder);
    free(run->process.output);
}
