#include "catalog/supervisor.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_SUSPECTS = 512, LOADING_SECONDS = 60, TICKS_PER_SECOND = 4 };

typedef struct {
    uint64_t hash; /* of the whole text, which may be too long to show */
    char text[96];
    bool is_trial;
} noted_setting;

/* What the worker leaves for the supervisor, in shared memory. */
typedef struct {
    volatile size_t crossings; /* into and out of plug-ins, and so odd within one */
    volatile suspect last;
    const char *volatile function;
    /* A new setting never overwrites that of the last call, which may yet be blamed for damage. */
    noted_setting settings[2];
    volatile size_t next_setting, last_setting;
    size_t part;
    volatile double limit; /* on one call, in seconds */
    char situation[256];
    failure complaint;
    bool has_journal;
    size_t suspect_count;
    struct {
        char name[256];
        suspect_kind kind;
    } suspects[MOST_SUSPECTS];
} notice_board;

typedef struct {
    suspect who;
    noted_setting setting;
    size_t part;
    bool onwards;
    failure why;
} bar;

static notice_board unwatched;
static notice_board *board = &unwatched;
static short_text journal_path;
static bar *bars; /* each worker inherits them */
static size_t bar_count;

suspect supervisor_register(const char *name, suspect_kind kind) {
    if (board->suspect_count == MOST_SUSPECTS)
        quit(EXIT_BAD_INPUT, "the plug-ins have more than %d kernels", MOST_SUSPECTS);
    const suspect fresh = board->suspect_count++;
    snprintf(board->suspects[fresh].name, sizeof board->suspects->name, "%s", name);
    board->suspects[fresh].kind = kind;
    return fresh;
}

void supervisor_note_setting(const char *setting, bool is_trial) {
    const char *text = setting ? setting : "";
    board->next_setting = 1 - board->last_setting;
    noted_setting *noted = &board->settings[board->next_setting];
    noted->hash = *text ? hash_bytes(0, text, strlen(text)) : 0;
    noted->is_trial = is_trial;
    snprintf(noted->text, sizeof noted->text, "%s", text);
}

void supervisor_begin_part(size_t part, double budget, double nodes) {
    supervisor_note_setting(NULL, false);
    board->part = part;
    /* The budget is tested between iterations, and one iteration must be given time to end. */
    board->limit = 2 * budget + 2 + 2e-6 * nodes;
}

void supervisor_describe(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(board->situation, sizeof board->situation, format, arguments);
    va_end(arguments);
}

void supervisor_enter(suspect who, const char *function) {
    board->last = who;
    board->last_setting = board->next_setting;
    board->function = function;
    board->crossings++;
}

void supervisor_leave(void) {
    board->crossings++;
}

void supervisor_accuse(const char *complaint) {
    if (board == &unwatched)
        quit(EXIT_FAILED, "%s: %s", board->suspects[board->last].name, complaint);
    hstar_fail(&board->complaint, "%s", complaint);
    _exit(EXIT_FAILED);
}

static const bar *find_bar(suspect who, const noted_setting *setting) {
    for (const bar *one = bars; one && one < bars + bar_count; one++)
        if (one->who == who && one->setting.hash == setting->hash &&
            (one->onwards ? board->part >= one->part : board->part == one->part))
            return one;
    return NULL;
}

bool supervisor_bars(suspect who, failure *why) {
    const bar *found = find_bar(who, &board->settings[board->next_setting]);
    if (found)
        hstar_fail(why, "%s%s", board->part > found->part ? "not run, since " : "",
                   found->why.text);
    return found;
}

const char *supervisor_journal_path(void) {
    return board == &unwatched ? NULL : journal_path.text;
}

void supervisor_note_journal(void) {
    board->has_journal = true;
}

bool supervisor_has_journal(void) {
    return board != &unwatched && board->has_journal;
}

typedef struct {
    int status;
    bool hung, interrupted;
} ending;

/* Time is counted in ticks, so that a suspended job is not taken for a hung one. */
static ending watch(pid_t worker, const sigset_t *signals) {
    ending end = {0};
    size_t seen = 0;
    size_t ticks = 0;
    while (waitpid(worker, &end.status, WNOHANG) == 0) {
        const int got =
            sigtimedwait(signals, NULL, &(struct timespec){0, 1000000000 / TICKS_PER_SECOND});
        if (got == SIGINT || got == SIGTERM) {
            kill(worker, end.interrupted ? SIGKILL : got);
            end.interrupted = true;
        }
        ticks = board->crossings == seen && seen % 2 == 1 ? ticks + (got < 0) : 0;
        seen = board->crossings;
        if ((double)ticks > board->limit * TICKS_PER_SECOND &&
            board->suspects[board->last].kind != SUSPECT_PEER)
            end.hung = kill(worker, SIGKILL) == 0;
    }
    return end;
}

static failure describe_fault(ending end) {
    const char *function = board->function;
    const char *where = board->situation;
    failure why;
    if (end.hung)
        hstar_fail(&why, "it hung in %s %s, and was stopped after %.0f s", function, where,
                   board->limit);
    else if (board->complaint.text[0])
        hstar_fail(&why, "%s %s", board->complaint.text, where);
    else if (WIFEXITED(end.status))
        hstar_fail(&why, "it ended the program in %s %s, with code %d", function, where,
                   WEXITSTATUS(end.status));
    else if (board->crossings % 2 == 1)
        hstar_fail(&why, "it crashed in %s %s (%s)", function, where,
                   strsignal(WTERMSIG(end.status)));
    else
        hstar_fail(&why, "hstar crashed after its %s %s (%s), so it may have damaged memory",
                   function, where, strsignal(WTERMSIG(end.status)));
    return why;
}

static bool any_fault_outside_trials(void) {
    for (size_t index = 0; index < bar_count; index++)
        if (!bars[index].setting.is_trial)
            return true;
    return false;
}

/* A search may meet the same bad value on every mesh, and names it only once. */
static bool was_left_out_before(const bar *fresh) {
    for (size_t index = 0; index < bar_count; index++)
        if (bars[index].who == fresh->who && bars[index].setting.hash == fresh->setting.hash)
            return true;
    return false;
}

/* Bars the kernel of the last call, with the setting that it had. */
static void add_bar(const char *name, failure fault, bool onwards) {
    bar fresh = {board->last, board->settings[board->last_setting], board->part, onwards, fault};
    if (fresh.setting.text[0])
        hstar_fail(&fresh.why, "with %s, %s", fresh.setting.text, fault.text);
    if (find_bar(fresh.who, &fresh.setting))
        quit(EXIT_FAILED, "%s: %s", name, fresh.why.text);
    if (!fresh.setting.is_trial)
        warn("%s: %s", name, fresh.why.text);
    else if (!was_left_out_before(&fresh))
        warn("%s: %s; the search leaves that out", name, fresh.why.text);
    bars = resize(bars, bar_count + 1, sizeof *bars);
    bars[bar_count++] = fresh;
}

/* Returns only if another worker is to go on. */
static void judge(ending end) {
    const bool inside = board->crossings % 2 == 1;
    if (WIFEXITED(end.status) && !inside) {
        const int code = WEXITSTATUS(end.status);
        _exit(code == EXIT_DONE && any_fault_outside_trials() ? EXIT_FAILED : code);
    }
    if (end.interrupted)
        _exit(EXIT_INTERRUPTED);
    if (!inside && WTERMSIG(end.status) == SIGPIPE) /* as under `head`, which needs no message */
        _exit(128 + SIGPIPE);
    const bool loaded = board->suspects[board->last].kind != SUSPECT_FILE;
    if (!inside && (!loaded || board->crossings == 0 || WTERMSIG(end.status) == SIGKILL))
        quit(128 + WTERMSIG(end.status), "ended by a signal: %s", strsignal(WTERMSIG(end.status)));
    const char *name = board->suspects[board->last].name;
    const failure why = describe_fault(end);
    if (!loaded)
        quit(EXIT_BAD_INPUT, "cannot load the plug-in '%s': %s", name, why.text);
    add_bar(name, why, end.hung);
}

void supervisor_start(void) {
    const int journal = memfd_create("hstar-journal", MFD_CLOEXEC);
    board = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (journal < 0 || board == MAP_FAILED)
        quit(EXIT_FAILED, "cannot share memory with a worker process: %s", strerror(errno));
    journal_path = short_of("/proc/self/fd/%d", journal);
    sigset_t signals;
    sigset_t before;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &before);
    for (const pid_t supervisor = getpid();;) {
        *board = (notice_board){.limit = LOADING_SECONDS,
                                .situation = "while it was loaded",
                                .has_journal = board->has_journal};
        const pid_t worker = fork();
        if (worker < 0)
            quit(EXIT_FAILED, "cannot start a worker process: %s", strerror(errno));
        if (worker == 0) {
            if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != supervisor)
                _exit(EXIT_FAILED);
            expect_interrupts_twice();
            sigprocmask(SIG_SETMASK, &before, NULL);
            return;
        }
        judge(watch(worker, &signals));
    }
}
