#include "host/cpu_identity.h"

#include "base/files.h"

#include <stdlib.h>

const char *cpu_fact(hwloc_topology_t topology, const char *name) {
    hwloc_obj_t package = hwloc_get_obj_by_type(topology, HWLOC_OBJ_PACKAGE, 0);
    return hwloc_obj_get_info_by_name(package ? package : hwloc_get_root_obj(topology), name);
}

static unsigned number_of(hwloc_topology_t topology, const char *name, int base) {
    const char *text = cpu_fact(topology, name);
    return text ? (unsigned)strtoul(text, NULL, base) : 0;
}

static cpu_identity package_identity(hwloc_topology_t topology) {
    cpu_identity cpu = {.family = number_of(topology, "CPUFamilyNumber", 10),
                        .model = number_of(topology, "CPUModelNumber", 10),
                        .implementer = number_of(topology, "CPUImplementer", 16),
                        .part = number_of(topology, "CPUPart", 16)};
    const char *vendor = cpu_fact(topology, "CPUVendor");
    if (text_is(vendor, "GenuineIntel"))
        cpu.design = CPU_INTEL;
    else if (text_is(vendor, "AuthenticAMD"))
        cpu.design = CPU_AMD;
    else if (cpu.implementer > 0)
        cpu.design = CPU_ARM;
    return cpu;
}

cpu_identity cpu_arm_identity(const char *root, int cpu) {
    char *path = text_of("%s/sys/devices/system/cpu/cpu%d/regs/identification/midr_el1", root, cpu);
    char *text = file_read_setting(path);
    const unsigned long bits = text ? strtoul(text, NULL, 16) : 0;
    free(text);
    free(path);
    return (cpu_identity){.design = bits ? CPU_ARM : CPU_UNKNOWN,
                          .implementer = bits >> 24 & 0xff,
                          .part = bits >> 4 & 0xfff};
}

/* On AArch64, hwloc 2.9 gives neither the implementer nor the part. */
cpu_identity cpu_identity_of(hwloc_topology_t topology, int cpu) {
    const cpu_identity arm = cpu_arm_identity("", cpu);
    if (arm.design == CPU_ARM && hwloc_topology_is_thissystem(topology))
        return arm;
    return package_identity(topology);
}

/* The numbers are those of arch/arm64/include/asm/cputype.h in Linux 6.12. */
static const struct {
    unsigned implementer, part;
    const char *name;
} arm_parts[] = {
    {0x41, 0xd03, "Arm Cortex-A53"},
    {0x41, 0xd05, "Arm Cortex-A55"},
    {0x41, 0xd07, "Arm Cortex-A57"},
    {0x41, 0xd08, "Arm Cortex-A72"},
    {0x41, 0xd09, "Arm Cortex-A73"},
    {0x41, 0xd0a, "Arm Cortex-A75"},
    {0x41, 0xd0b, "Arm Cortex-A76"},
    {0x41, 0xd0d, "Arm Cortex-A77"},
    {0x41, 0xd41, "Arm Cortex-A78"},
    {0x41, 0xd42, "Arm Cortex-A78AE"},
    {0x41, 0xd46, "Arm Cortex-A510"},
    {0x41, 0xd80, "Arm Cortex-A520"},
    {0x41, 0xd47, "Arm Cortex-A710"},
    {0x41, 0xd4d, "Arm Cortex-A715"},
    {0x41, 0xd81, "Arm Cortex-A720"},
    {0x41, 0xd87, "Arm Cortex-A725"},
    {0x41, 0xd44, "Arm Cortex-X1"},
    {0x41, 0xd48, "Arm Cortex-X2"},
    {0x41, 0xd4e, "Arm Cortex-X3"},
    {0x41, 0xd82, "Arm Cortex-X4"},
    {0x41, 0xd85, "Arm Cortex-X925"},
    {0x41, 0xd0c, "Arm Neoverse N1"},
    {0x41, 0xd49, "Arm Neoverse N2"},
    {0x41, 0xd8e, "Arm Neoverse N3"},
    {0x41, 0xd40, "Arm Neoverse V1"},
    {0x41, 0xd4f, "Arm Neoverse V2"},
    {0x41, 0xd84, "Arm Neoverse V3"},
    {0x43, 0x0af, "Cavium ThunderX2"},
    {0x46, 0x001, "Fujitsu A64FX"},
    {0x48, 0xd01, "HiSilicon TaiShan V110"},
    {0x4e, 0x004, "NVIDIA Carmel"},
    {0x4e, 0x010, "NVIDIA Olympus"},
    {0x6d, 0xd49, "Microsoft Azure Cobalt 100"},
    {0xc0, 0xac3, "Ampere AmpereOne"},
    {0xc0, 0xac4, "Ampere AmpereOne A"},
};

const char *cpu_arm_name(cpu_identity cpu) {
    for (size_t index = 0; index < COUNT_OF(arm_parts); index++)
        if (arm_parts[index].implementer == cpu.implementer && arm_parts[index].part == cpu.part)
            return arm_parts[index].name;
    return NULL;
}
