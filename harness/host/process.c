#include "host/process.h"

#include "base/progress.h"
#include "host/threads.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_OUTPUT = 1 << 20 };

static bool is_replaced(const char *entry, const char *const *changes) {
    for (; changes && *changes; changes += 2)
        if (text_starts(entry, *changes) && entry[strlen(*changes)] == '=')
            return true;
    return false;
}

static char **changed_environment(const char *const *changes) {
    size_t room = 1;
    for (char **entry = environ; *entry; entry++)
        room++;
    for (const char *const *change = changes; change && *change; change += 2)
        room++;
    char **entries = allocate(room, sizeof *entries);
    size_t count = 0;
    for (char **entry = environ; *entry; entry++)
        if (!is_replaced(*entry, changes))
            entries[count++] = text_of("%s", *entry);
    for (; changes && *changes; changes += 2)
        if (*changes[1])
            entries[count++] = text_of("%s=%s", changes[0], changes[1]);
    return entries;
}

cpu_set_t process_child_cpus(void) {
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    threads_release();
    sched_getaffinity(0, sizeof cpus, &cpus);
    const size_t count = threads_cpu_count();
    for (size_t thread = 0; thread < count; thread++)
        CPU_SET((size_t)threads_cpu(thread, count), &cpus);
    return cpus;
}

/*
 * A child inherits the affinity of the thread that starts it, which OMP_PLACES and its like confine
 * to one place. Returns the affinity to go back to, since the OpenMP runtime binds it only once.
 */
static cpu_set_t widen_affinity(void) {
    const cpu_set_t wide = process_child_cpus();
    cpu_set_t before = wide;
    sched_getaffinity(0, sizeof before, &before);
    sched_setaffinity(0, sizeof wide, &wide);
    return before;
}

static int start(process_request request, int output, pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    if (request.folder)
        posix_spawn_file_actions_addchdir_np(&actions, request.folder);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP); /* to kill its children too */
    char **environment = changed_environment(request.environment);
    const cpu_set_t own_cpus = widen_affinity();
    const int error = posix_spawnp(child, request.arguments[0], &actions, &attributes,
                                   (char *const *)request.arguments, environment);
    sched_setaffinity(0, sizeof own_cpus, &own_cpus);
    for (char **entry = environment; *entry; entry++)
        free(*entry);
    free(environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

/* Returns whether anything came within a moment. */
static bool read_some(int from, char *output, size_t *size) {
    char chunk[4096];
    if (poll(&(struct pollfd){from, POLLIN, 0}, 1, 20) <= 0)
        return false;
    const ssize_t got = read(from, chunk, sizeof chunk);
    if (got <= 0) {
        poll(NULL, 0, 1); /* the pipe is closed, and the program about to end */
        return false;
    }
    if (*size + (size_t)got <= MOST_OUTPUT) {
        memcpy(output + *size, chunk, (size_t)got);
        *size += (size_t)got;
    }
    return true;
}

static int code_of(int status) {
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static process_result run_and_wait(process_request request, bool shows_progress) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return (process_result){PROCESS_NOT_STARTED, 0, text_of("%s", strerror(errno))};
    pid_t child = 0;
    const int error = start(request, ends[1], &child);
    close(ends[1]);
    if (error != 0) {
        close(ends[0]);
        return (process_result){PROCESS_NOT_STARTED, 0, text_of("%s", strerror(error))};
    }
    process_result result = {PROCESS_EXITED, 0, allocate(MOST_OUTPUT + 1, 1)};
    const double deadline = clock_seconds() + request.timeout;
    const bool was_interrupted = interrupted();
    size_t size = 0;
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (shows_progress)
            progress_tick();
        read_some(ends[0], result.output, &size);
        if (clock_seconds() > deadline || interrupted() != was_interrupted) {
            kill(-child, SIGKILL);
            result.end = PROCESS_TIMED_OUT;
        }
    }
    while (clock_seconds() < deadline && read_some(ends[0], result.output, &size)) {
    }
    close(ends[0]);
    result.code = code_of(status);
    return result;
}

process_result process_run(process_request request) {
    return run_and_wait(request, false);
}

process_result process_run_with_progress(process_request request) {
    return run_and_wait(request, true);
}

/* In a process group of its own, the child gets a terminal's signals only through its parent. */
static _Noreturn void become(const char *const *arguments, pid_t parent, const sigset_t *mask) {
    if (setpgid(0, 0) != 0 || prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(EXIT_FAILED);
    signal(SIGTTOU, SIG_IGN); /* It may then write to the terminal from the background. */
    sigprocmask(SIG_SETMASK, mask, NULL);
    const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
    if (dup2(nothing, STDIN_FILENO) >= 0 && dup2(nothing, STDOUT_FILENO) >= 0)
        execv(arguments[0], (char *const *)arguments);
    warn("cannot start '%s': %s", arguments[0], strerror(errno));
    _exit(EXIT_FAILED);
}

int process_run_for_user(const char *const *arguments) {
    sigset_t signals;
    sigset_t before;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &before);
    const cpu_set_t own_cpus = widen_affinity();
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child < 0)
        quit(EXIT_FAILED, "cannot start '%s': %s", arguments[0], strerror(errno));
    if (child == 0)
        become(arguments, parent, &before);
    sched_setaffinity(0, sizeof own_cpus, &own_cpus);
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        const int received = sigwaitinfo(&signals, NULL);
        if (received == SIGINT || received == SIGTERM) {
            interrupt();
            kill(child, received);
        }
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return code_of(status);
}

const char *process_last_words(process_result *result) {
    char *text = text_trim(result->output);
    if (!text)
        return "";
    enum { MOST_LETTERS = 330 };
    char *start = text, *end = text;
    /* Rules and the banner of LIKWID say nothing. */
    for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
        line = text_trim(line);
        const size_t length = strlen(line);
        if (strspn(line, "-^") == length || text_starts(line, "CPU name:") ||
            text_starts(line, "CPU type:") || text_starts(line, "CPU clock:"))
            continue;
        if (end > text)
            *end++ = ' ';
        end = (char *)memmove(end, line, length) + length;
    }
    *end = '\0';
    while (end - start > MOST_LETTERS && strchr(start, ' '))
        start = strchr(start, ' ') + 1;
    return start;
}
