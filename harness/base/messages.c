#include "base/base.h"

#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool interrupts_repeat;
static volatile sig_atomic_t interrupt_seen;

static void print_line(const char *prefix, const char *format, va_list arguments) {
    char line[2048];
    vsnprintf(line, sizeof line, format, arguments);
    hstar_make_one_line(line);
    progress_clear();
    fflush(stdout);
    fprintf(stderr, "%s%s\n", prefix, line);
}

void quit(int code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line("hstar: ", format, arguments);
    va_end(arguments);
    exit(code);
}

void warn(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line("hstar: warning: ", format, arguments);
    va_end(arguments);
}

void inform(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line("hstar: ", format, arguments);
    va_end(arguments);
}

static void note_interrupt(int signal_number) {
    (void)signal_number;
    interrupt_seen = 1;
}

void catch_interrupts(void) {
    const struct sigaction action = {.sa_handler = note_interrupt,
                                     .sa_flags =
                                         (interrupts_repeat ? 0 : (int)SA_RESETHAND) | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

void release_interrupts(void) {
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
}

bool interrupted(void) {
    return interrupt_seen;
}

void interrupt(void) {
    interrupt_seen = 1;
}

void expect_interrupts_twice(void) {
    interrupts_repeat = true;
}

static int own_output = -1;

void output_lend(void) {
    if (fflush(stdout) != 0 || ferror(stdout))
        quit(EXIT_FAILED, "cannot write to standard output");
    if (own_output < 0)
        own_output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (own_output >= 0)
        dup2(STDERR_FILENO, STDOUT_FILENO);
}

bool output_reclaim(void) {
    if (own_output < 0)
        return false;
    fflush(stdout);
    clearerr(stdout);
    dup2(own_output, STDOUT_FILENO);
    return true;
}
