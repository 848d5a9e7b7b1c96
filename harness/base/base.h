/* Messages, exit codes, memory and text: what every part of the program needs. */
#ifndef HSTAR_BASE_H
#define HSTAR_BASE_H

#include "base/common.h"
#include "base/failure.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_BAD_INPUT = 2, EXIT_INTERRUPTED = 130 };

/* Each writes one line to standard error; control characters in it become '?'. */
PRINTF_LIKE(2) _Noreturn void quit(int code, const char *format, ...);
PRINTF_LIKE(1) void warn(const char *format, ...);
PRINTF_LIKE(1) void inform(const char *format, ...);

/* Says what is being done, in the line that base/progress.h describes. */
PRINTF_LIKE(1) void progress(const char *format, ...);
void progress_clear(void);

/* While it is lent, whatever a plug-in or a peer prints goes to standard error. */
void output_lend(void);
bool output_reclaim(void); /* false if it was never lent */

/* These quit if memory runs out. */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *resize(void *array, size_t count, size_t size);
PRINTF_LIKE(1) __attribute__((returns_nonnull)) char *text_of(const char *format, ...);
__attribute__((returns_nonnull)) char *text_of_list(const char *format, va_list arguments);
PRINTF_LIKE(2) void text_append(char **text, const char *format, ...); /* *text may be NULL */
void text_append_shell_word(char **line, const char *word); /* quoted, if it needs to be */

bool text_is(const char *text, const char *other); /* false if either is NULL */
bool text_starts(const char *text, const char *start);
bool text_ends(const char *text, const char *end);
char *text_trim(char *text);

/* The whole text must be the number, and a real must be finite. */
bool parse_count(const char *text, size_t *count);
bool parse_real(const char *text, double *real);

/* Text that lives until the end of the full expression, or longer if it is stored. */
typedef struct {
    char text[48];
} short_text;
PRINTF_LIKE(1) short_text short_of(const char *format, ...);
short_text seconds_text(double seconds);
short_text bytes_text(double bytes);
short_text threads_text(size_t threads); /* such as "2 threads" */

/* Goes on with a hash, which starts as 0. It tells data apart; it is no defence against forgery. */
uint64_t hash_bytes(uint64_t hash, const char *bytes, size_t size);
short_text hash_text(uint64_t hash);

/*
 * Every measurement, budget and deadline reads this clock. It is the wall clock, unless a test
 * supplies one: HSTAR_TEST_CLOCK then names a library with `double hstar_test_clock(void)`.
 */
double clock_seconds(void);
bool clock_is_supplied(void);
extern const char supplied_clock_note[]; /* It marks each result that a supplied clock timed. */

/* Real time, whatever a test supplies. */
double wall_seconds(void);

/* After this, the first SIGINT or SIGTERM only sets a flag, and a second ends the program. */
void catch_interrupts(void);
void release_interrupts(void);
bool interrupted(void);
void interrupt(void);

/* For a process that may get each signal both directly and from its parent, which then ends it. */
void expect_interrupts_twice(void);

#endif
