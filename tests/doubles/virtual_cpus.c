/*
 * A preloaded stand-in for the scheduler's affinity calls, so that a program can be pinned to CPUs
 * that this machine lacks. It only keeps the masks; the threads really run wherever they may.
 *
 * VIRTUAL_CPUSET lists the CPUs that a thread may ask for, as in "0,1,64,65". VIRTUAL_AFFINITY
 * lists those of the first thread. New threads and programs inherit a mask as they do on Linux.
 */
#include <dlfcn.h>
#include <errno.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_VARIABLES = 1024, LETTERS_PER_CPU = 5 };

static const char affinity_prefix[] = "VIRTUAL_AFFINITY=";

static cpu_set_t cpus_in(const char *list) {
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    for (char *end = NULL; list && *list; list = end + (*end == ',')) {
        const unsigned long cpu = strtoul(list, &end, 10);
        if (end == list)
            abort();
        CPU_SET(cpu, &cpus);
    }
    return cpus;
}

/* The OpenMP runtime asks before any constructor of this library could run. */
static cpu_set_t *own_mask(void) {
    static _Thread_local cpu_set_t mask;
    if (CPU_COUNT(&mask) == 0)
        mask = cpus_in(getenv("VIRTUAL_AFFINITY"));
    return &mask;
}

static void find_original(void *function_pointer, const char *name) {
    void *found = dlsym(RTLD_NEXT, name);
    memcpy(function_pointer, &found, sizeof found);
}

static int get_mask(size_t bytes, cpu_set_t *mask) {
    memset(mask, 0, bytes);
    for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (!CPU_ISSET(cpu, own_mask()))
            continue;
        if (cpu >= 8 * bytes)
            return EINVAL;
        CPU_SET_S(cpu, bytes, mask);
    }
    return 0;
}

static int set_mask(size_t bytes, const cpu_set_t *mask) {
    cpu_set_t granted = cpus_in(getenv("VIRTUAL_CPUSET"));
    for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
        if (!CPU_ISSET_S(cpu, bytes, mask))
            CPU_CLR(cpu, &granted);
    if (CPU_COUNT(&granted) == 0)
        return EINVAL;
    *own_mask() = granted;
    return 0;
}

static int as_system_call(int error) {
    if (error == 0)
        return 0;
    errno = error;
    return -1;
}

/* These four take every call to be about the calling thread. */
int sched_getaffinity(pid_t thread, size_t bytes, cpu_set_t *mask) {
    (void)thread;
    return as_system_call(get_mask(bytes, mask));
}

int sched_setaffinity(pid_t thread, size_t bytes, const cpu_set_t *mask) {
    (void)thread;
    return as_system_call(set_mask(bytes, mask));
}

int pthread_getaffinity_np(pthread_t thread, size_t bytes, cpu_set_t *mask) {
    (void)thread;
    return get_mask(bytes, mask);
}

int pthread_setaffinity_np(pthread_t thread, size_t bytes, const cpu_set_t *mask) {
    (void)thread;
    return set_mask(bytes, mask);
}

/* A thread runs on the first CPU of its mask. */
int sched_getcpu(void) {
    for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
        if (CPU_ISSET(cpu, own_mask()))
            return (int)cpu;
    return as_system_call(ENOSYS);
}

/* LLVM's runtime asks Linux directly, and would offer the real CPUs as its default place. */
int omp_get_num_places(void) {
    int (*original)(void) = NULL;
    find_original(&original, "omp_get_num_places");
    const bool binds =
        getenv("OMP_PLACES") || getenv("OMP_PROC_BIND") || getenv("GOMP_CPU_AFFINITY");
    return binds ? original() : 0;
}

/* The mask that the caller has asked for its next thread, or an empty one. */
static _Thread_local cpu_set_t mask_of_next_thread;

int pthread_attr_setaffinity_np(pthread_attr_t *attributes, size_t bytes, const cpu_set_t *mask) {
    (void)attributes;
    CPU_ZERO(&mask_of_next_thread);
    memcpy(&mask_of_next_thread, mask, bytes < sizeof *mask ? bytes : sizeof *mask);
    return 0;
}

typedef struct {
    void *(*function)(void *);
    void *argument;
    cpu_set_t mask;
} thread_start;

static void *start_thread(void *allocated) {
    const thread_start start = *(thread_start *)allocated;
    free(allocated);
    *own_mask() = start.mask;
    return start.function(start.argument);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*function)(void *),
                   void *argument) {
    int (*original)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *) = NULL;
    find_original(&original, "pthread_create");
    thread_start *start = malloc(sizeof *start);
    if (!start)
        return EAGAIN;
    const bool has_own_mask = CPU_COUNT(&mask_of_next_thread) > 0;
    *start = (thread_start){function, argument, has_own_mask ? mask_of_next_thread : *own_mask()};
    CPU_ZERO(&mask_of_next_thread);
    return original(thread, attributes, start_thread, start);
}

/* An environment in which VIRTUAL_AFFINITY is the calling thread's mask. */
typedef struct {
    char *entries[MOST_VARIABLES + 2];
    char affinity[sizeof affinity_prefix + LETTERS_PER_CPU * CPU_SETSIZE];
} inheritance;

static char *const *with_own_mask(inheritance *made, char *const *environment) {
    char *end = stpcpy(made->affinity, affinity_prefix);
    for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
        if (CPU_ISSET(cpu, own_mask()))
            end += snprintf(end, LETTERS_PER_CPU + 1, "%zu,", cpu);
    size_t count = 0;
    made->entries[count++] = made->affinity;
    for (; *environment && count <= MOST_VARIABLES; environment++)
        if (strncmp(*environment, affinity_prefix, strlen(affinity_prefix)) != 0)
            made->entries[count++] = *environment;
    made->entries[count] = NULL;
    return made->entries;
}

int posix_spawnp(pid_t *child, const char *file, const posix_spawn_file_actions_t *actions,
                 const posix_spawnattr_t *attributes, char *const arguments[],
                 char *const environment[]) {
    int (*original)(pid_t *, const char *, const posix_spawn_file_actions_t *,
                    const posix_spawnattr_t *, char *const *, char *const *) = NULL;
    find_original(&original, "posix_spawnp");
    inheritance made;
    return original(child, file, actions, attributes, arguments, with_own_mask(&made, environment));
}

int execve(const char *path, char *const arguments[], char *const environment[]) {
    int (*original)(const char *, char *const *, char *const *) = NULL;
    find_original(&original, "execve");
    inheritance made;
    return original(path, arguments, with_own_mask(&made, environment));
}

int execv(const char *path, char *const arguments[]) {
    return execve(path, arguments, environ);
}
