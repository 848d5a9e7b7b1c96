#include "base/arena.h"

#include <math.h>
#include <omp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HSTAR_SANITIZED
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(HSTAR_SANITIZED)
static const bool block_per_array = true; /* so that the sanitizer sees each array's ends */
#else
static const bool block_per_array = false;
#endif

enum {
    CACHE_LINE = 64,
    PAGE = 4096,
    SMALL_BLOCK = 32 * 1024,
    LARGE_ARRAY = 128 * 1024,
    HUGE_PAGE = 2 * 1024 * 1024,
    STAGGER = 17 * CACHE_LINE /* keeps equal indices of two arrays out of one cache set */
};

typedef struct arena_block {
    struct arena_block *next;
    void *base;
    size_t mapped; /* 0 if from the heap */
} block;

typedef struct {
    char *next;
    size_t left;
    bool is_used; /* before, and so not zero */
} spare_room;

/*
 * Arrays are cut in order from aligned blocks. Two arenas of one kernel then have the same layout
 * in the caches, and so the same speed.
 */
typedef struct {
    _Alignas(CACHE_LINE) block *blocks;
    spare_room small, large;
    size_t large_count;
    hstar_pool *pool;
    bool failed;
} header;

/* NULL outside a call of the library. It spares every set-up an argument that it would only pass
 * on. */
static _Thread_local hstar_pool *current_pool;

static void release(block *list) {
    while (list) {
        block *used = list;
        list = used->next;
        if (used->mapped)
            munmap(used->base, used->mapped);
        else
            free(used->base);
        free(used);
    }
}

void hstar_pool_begin(hstar_pool *pool) {
    current_pool = pool;
    pool->older = pool->spare;
    pool->spare = NULL;
}

void hstar_pool_end(hstar_pool *pool) {
    release(pool->older);
    pool->older = NULL;
    current_pool = NULL;
}

hstar_pool *hstar_pool_exchange(hstar_pool *pool) {
    hstar_pool *before = current_pool;
    current_pool = pool;
    return before;
}

static block *take_spare(hstar_pool *pool, size_t mapped) {
    for (size_t turn = 0; pool && turn < 2; turn++)
        for (block **link = turn == 0 ? &pool->spare : &pool->older; *link; link = &(*link)->next)
            if ((*link)->mapped == mapped) {
                block *found = *link;
                *link = found->next;
                return found;
            }
    return NULL;
}

static void clear(char *array, size_t bytes) {
    const size_t pieces = (bytes + LARGE_ARRAY - 1) / LARGE_ARRAY;
#pragma omp parallel for schedule(static) if (pieces >= 8 && omp_get_max_threads() > 1)
    for (size_t piece = 0; piece < pieces; piece++)
        memset(array + piece * LARGE_ARRAY, 0,
               piece + 1 < pieces ? LARGE_ARRAY : bytes - piece * LARGE_ARRAY);
}

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

void *hstar_arena_new(size_t size) {
    const size_t total = round_up(sizeof(header) + size, CACHE_LINE);
    header *head = aligned_alloc(CACHE_LINE, total);
    if (!head)
        return NULL;
    memset(head, 0, total);
    head->pool = current_pool;
    return head + 1;
}

/* Returns `size` bytes that begin on a huge page, or NULL. The size must be whole huge pages. */
static void *map_huge_pages(size_t size) {
    char *mapped =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED)
        return NULL;
    /* The slack on both sides is given back, since it counts towards a limit on address space. */
    const size_t before = (HUGE_PAGE - (uintptr_t)mapped % HUGE_PAGE) % HUGE_PAGE;
    char *aligned = mapped + before;
    if (before > 0)
        munmap(mapped, before);
    munmap(aligned + size, HUGE_PAGE - before);
#ifdef MADV_HUGEPAGE
    (void)madvise(aligned, size, MADV_HUGEPAGE); /* Small pages serve too, if it is refused. */
#endif
    return aligned;
}

static bool add_block(header *head, size_t size, bool large, spare_room *room) {
    block *fresh = large ? take_spare(head->pool, round_up(size, HUGE_PAGE)) : NULL;
    const bool is_used = fresh;
    if (!fresh && !(fresh = calloc(1, sizeof *fresh)))
        return false;
    room->is_used = is_used;
    if (is_used) {
        room->left = fresh->mapped;
    } else if (large) {
        room->left = round_up(size, HUGE_PAGE);
        fresh->mapped = room->left;
        fresh->base = map_huge_pages(fresh->mapped);
    } else {
        room->left = block_per_array ? size : round_up(size, SMALL_BLOCK);
        if (posix_memalign(&fresh->base, block_per_array ? CACHE_LINE : PAGE, room->left) != 0)
            fresh->base = NULL;
    }
    if (!fresh->base) {
        free(fresh);
        return false;
    }
    room->next = fresh->base;
    fresh->next = head->blocks;
    head->blocks = fresh;
    return true;
}

double hstar_arena_footprint(double bytes) {
    return bytes < LARGE_ARRAY ? bytes : bytes + fmin(bytes, HUGE_PAGE);
}

void *hstar_arena_alloc(void *arena, size_t count, size_t size) {
    header *head = (header *)arena - 1;
    if (head->failed || count > SIZE_MAX / 2 / size) {
        head->failed = true;
        return NULL;
    }
    const size_t wanted = count > 0 ? count * size : 1;
    const size_t bytes = block_per_array ? wanted : round_up(wanted, CACHE_LINE);
    const bool large = !block_per_array && bytes >= LARGE_ARRAY;
    const size_t offset = large ? head->large_count++ % 16 * STAGGER : 0;
    spare_room *room = large ? &head->large : &head->small;
    if (room->left < offset + bytes && !add_block(head, offset + bytes, large, room)) {
        head->failed = true;
        return NULL;
    }
    char *array = room->next + offset;
    room->next = array + bytes;
    room->left -= offset + bytes;
    if (room->is_used)
        clear(array, bytes);
    return large ? array : memset(array, 0, bytes);
}

bool hstar_arena_failed(const void *arena) {
    return ((const header *)arena - 1)->failed;
}

void hstar_arena_free(void *arena) {
    if (!arena)
        return;
    header *head = (header *)arena - 1;
    for (block **link = &head->blocks; head->pool && head->pool->keeps && *link;) {
        block *used = *link;
        if (!used->mapped) {
            link = &used->next;
            continue;
        }
        *link = used->next;
        used->next = head->pool->spare;
        head->pool->spare = used;
    }
    release(head->blocks);
    free(head);
}

void *hstar_arena_abandon(void *arena) {
    hstar_arena_free(arena);
    return NULL;
}
