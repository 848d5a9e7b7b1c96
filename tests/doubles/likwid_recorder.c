/* LIKWID's marker functions, each appending "CALL THREAD CPU TAG" to the file LIKWID_FILEPATH. */
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

void likwid_markerInit(void);
void likwid_markerClose(void);
int likwid_markerRegisterRegion(const char *tag);
int likwid_markerStartRegion(const char *tag);
int likwid_markerStopRegion(const char *tag);

static FILE *log_file;

static int record(const char *call, const char *tag) {
    fprintf(log_file, "%s %d %d %s\n", call, omp_get_thread_num(), sched_getcpu(), tag);
    return 0;
}

void likwid_markerInit(void) {
    const char *path = getenv("LIKWID_FILEPATH");
    log_file = path ? fopen(path, "w") : NULL;
    if (!log_file)
        abort();
    record("init", "-");
}

void likwid_markerClose(void) {
    record("close", "-");
    fclose(log_file);
}

int likwid_markerRegisterRegion(const char *tag) {
    return record("register", tag);
}

int likwid_markerStartRegion(const char *tag) {
    return record("start", tag);
}

int likwid_markerStopRegion(const char *tag) {
    return record("stop", tag);
}
