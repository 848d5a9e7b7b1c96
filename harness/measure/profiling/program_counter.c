#include "measure/profiling/program_counter.h"

#include <link.h>
#include <stdint.h>
#include <string.h>
#include <ucontext.h>

static uintptr_t runtime_code[2];

static int find_runtime(struct dl_phdr_info *object, size_t size, void *unused) {
    (void)size, (void)unused;
    if (!strstr(object->dlpi_name, "/libgomp") && !strstr(object->dlpi_name, "/libomp") &&
        !strstr(object->dlpi_name, "/libiomp"))
        return 0;
    for (size_t index = 0; index < object->dlpi_phnum; index++)
        if (object->dlpi_phdr[index].p_type == PT_LOAD && object->dlpi_phdr[index].p_flags & PF_X) {
            runtime_code[0] = object->dlpi_addr + object->dlpi_phdr[index].p_vaddr;
            runtime_code[1] = runtime_code[0] + object->dlpi_phdr[index].p_memsz;
        }
    return 1;
}

void program_counter_prepare(void) {
    dl_iterate_phdr(find_runtime, NULL);
}

#if defined(__x86_64__)
static bool is_sum_or_product(unsigned opcode) {
    return opcode == 0x58 || opcode == 0x59 || opcode == 0x5c || opcode == 0x5e;
}

/* Of a VEX or EVEX instruction. The map 1 is 0F, and 2 has the fused ones; the prefix 1 is 66, and
 * 3 is F2. */
static size_t lanes_of(unsigned map, unsigned prefix, unsigned opcode, size_t whole) {
    if (map == 2 && opcode >= 0x98 && opcode <= 0xbf && (opcode & 15) >= 8)
        return opcode & 1 ? 1 : whole;
    return map != 1 || !is_sum_or_product(opcode) ? 0 : prefix == 3 ? 1 : prefix == 1 ? whole : 0;
}

/* It reads no byte beyond the instruction, and none before the page. */
static interrupted_code decode(const unsigned char *at) {
    if (at[0] == 0x62)
        return (interrupted_code){.lanes = lanes_of(at[1] & 3U, at[2] & 3U, at[4],
                                                    at[3] & 0x40   ? 8
                                                    : at[3] & 0x20 ? 4
                                                                   : 2)};
    if (at[0] == 0xc4)
        return (interrupted_code){.lanes =
                                      lanes_of(at[1] & 31U, at[2] & 3U, at[3], at[2] & 4 ? 4 : 2)};
    if (at[0] == 0xc5)
        return (interrupted_code){.lanes = lanes_of(1, at[1] & 3U, at[2], at[1] & 4 ? 4 : 2)};
    if (at[0] == 0x66 || at[0] == 0xf2) {
        const unsigned char *escape = at + 1 + (at[1] >> 4 == 4);
        if (escape[0] == 0x0f && is_sum_or_product(escape[1]))
            return (interrupted_code){.is_legacy = true, .lanes = at[0] == 0x66 ? 2 : 1};
    }
    return (interrupted_code){.waits =
                                  (at[0] == 0x0f && at[1] == 0x05) ||
                                  ((uintptr_t)at % 4096 >= 2 && at[-2] == 0x0f && at[-1] == 0x05)};
}
#endif

interrupted_code program_counter_read(const void *context) {
    const unsigned char *at = NULL;
    interrupted_code code = {0};
#if defined(__x86_64__)
    memcpy(&at, &((const ucontext_t *)context)->uc_mcontext.gregs[REG_RIP], sizeof at);
    code = decode(at);
#elif defined(__aarch64__)
    static const unsigned char system_call[] = {0x01, 0x00, 0x00, 0xd4};
    memcpy(&at, &((const ucontext_t *)context)->uc_mcontext.pc, sizeof at);
    code.waits = memcmp(at, system_call, 4) == 0 ||
                 ((uintptr_t)at % 4096 >= 4 && memcmp(at - 4, system_call, 4) == 0);
#else
    (void)context;
#endif
    code.waits |= (uintptr_t)at >= runtime_code[0] && (uintptr_t)at < runtime_code[1];
    return code;
}
