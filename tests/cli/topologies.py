"""Made-up nodes, and the variables that make hstar run on one.

    self.hstar("bench -t 4", env=EPYC.variables(self.folder))
    self.hstar("bench -t 4", env=EPYC.variables(self.folder, cpuset=EPYC.cpus_of(range(4, 20))))

hwloc reads the node from a file, and tests/doubles/virtual_cpus.c answers the affinity calls of hstar and of
the programs that it starts. gcc's OpenMP runtime binds to such CPUs too, if OMP_PLACES lists them by number.
"""

import itertools
import os
import xml.etree.ElementTree as xml
from dataclasses import dataclass, field

from support import PLUGINS

KIB, MIB, GIB = 2**10, 2**20, 2**30


@dataclass
class Core:
    cpus: list  # Linux's numbers of its hardware threads
    l1: int  # The sizes of its caches are in bytes.
    l2: int
    l3: int
    socket: int = 0  # Each socket is one NUMA node.
    l3_group: int = 0  # The cores of a socket that have the same number share an L3 cache.
    l2_group: int = None  # Likewise, or None for a cache of its own
    kind: dict = field(default_factory=dict)  # hwloc's facts about its kind of core


def cpus_of(cores):
    return sorted(cpu for core in cores for cpu in core.cpus)


def bitmap(members):
    """In hwloc's notation, which has words of 32 bits."""
    bits = sum(1 << member for member in set(members))
    return ",".join(f"0x{bits >> shift & 0xffffffff:08x}" for shift in reversed(range(0, bits.bit_length(), 32)))


def groups(cores, key):
    return [list(group) for _, group in itertools.groupby(cores, key)]


def add_facts(element, facts):
    for name, value in facts.items():
        xml.SubElement(element, "info", name=name, value=str(value))


@dataclass
class Node:
    name: str
    identity: dict  # hwloc's facts about each package
    cores: list
    memory_per_socket: int

    @property
    def cpus(self):
        return cpus_of(self.cores)

    def cpus_of(self, core_numbers):
        """All hardware threads of those cores, which is what Slurm puts into a job's cpuset."""
        return cpus_of(self.cores[number] for number in core_numbers)

    def core_of(self, cpu):
        return next(core for core in self.cores if cpu in core.cpus)

    def xml(self, cpuset=None):
        serial = itertools.count(1)

        def add(parent, kind, cores, cpus=None, **attributes):
            cpus, nodes = bitmap(cpus or cpus_of(cores)), bitmap(core.socket for core in cores)
            return xml.SubElement(parent, "object", type=kind, cpuset=cpus, complete_cpuset=cpus, nodeset=nodes, complete_nodeset=nodes,
                                  gp_index=str(next(serial)), **{name: str(value) for name, value in attributes.items()})

        def add_cache(parent, level, size, cores):
            unified, data = 0, 1
            return add(parent, f"L{level}Cache", cores, cache_size=size, depth=level, cache_linesize=64,
                       cache_associativity=0, cache_type=data if level == 1 else unified)

        def add_cores(l3, cores):
            for sharers in groups(cores, lambda core: core.cpus if core.l2_group is None else core.l2_group):
                l2 = add_cache(l3, 2, sharers[0].l2, sharers)
                for core in sharers:
                    element = add(add_cache(l2, 1, core.l1, [core]), "Core", [core], os_index=core.cpus[0])
                    for cpu in core.cpus:
                        add(element, "PU", [core], [cpu], os_index=cpu)

        root = xml.Element("topology", version="2.0")
        machine = add(root, "Machine", self.cores, os_index=0, allowed_cpuset=bitmap(cpuset or self.cpus),
                      allowed_nodeset=bitmap(core.socket for core in self.cores))
        for socket in groups(self.cores, lambda core: core.socket):
            package = add(machine, "Package", socket, os_index=socket[0].socket)
            add_facts(package, self.identity)
            add(package, "NUMANode", socket, os_index=socket[0].socket, local_memory=self.memory_per_socket)
            for sharers in groups(socket, lambda core: core.l3_group):
                add_cores(add_cache(package, 3, sharers[0].l3, sharers), sharers)
        kinds = {}
        for core in self.cores:
            if core.kind:
                kinds.setdefault(tuple(core.kind.items()), []).append(core)
        for facts, cores in kinds.items():
            add_facts(xml.SubElement(root, "cpukind", cpuset=bitmap(cpus_of(cores))), dict(facts))
        xml.indent(root)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE topology SYSTEM "hwloc2.dtd">\n{xml.tostring(root, "unicode")}\n'

    def variables(self, folder, cpuset=None, affinity=None):
        """With hstar's own pinning on. A cpuset hides the other CPUs from hwloc; an affinity, as taskset gives, does not."""
        cpuset = list(cpuset or self.cpus)
        text = self.xml(cpuset)
        path = folder / f"{self.name}-{hash(tuple(cpuset)) & 0xffffffff:08x}.xml"
        path.write_text(text)
        return {"HWLOC_XMLFILE": str(path), "LD_PRELOAD": str(PLUGINS / "libvirtual_cpus.so"),
                "VIRTUAL_CPUSET": ",".join(map(str, cpuset)), "VIRTUAL_AFFINITY": ",".join(map(str, affinity or cpuset)),
                "OMP_PROC_BIND": None, "OMP_WAIT_POLICY": "passive", "HSTAR_BARRIER_NS": "100",
                # The sanitizer would refuse to start behind a preloaded library.
                "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}


def x86(vendor, family, model, name):
    return {"CPUVendor": vendor, "CPUFamilyNumber": family, "CPUModelNumber": model, "CPUModel": name}


# Two sockets of 64 cores, with an L3 cache for each eight. Core k has the CPUs k and k + 128.
EPYC = Node("epyc", x86("AuthenticAMD", 25, 1, "AMD EPYC 7763 64-Core Processor"),
            [Core([k, k + 128], 32 * KIB, 512 * KIB, 32 * MIB, socket=k // 64, l3_group=k // 8) for k in range(128)], 256 * GIB)

# Two sockets of 56 cores. Core k has the CPUs k and k + 112.
SAPPHIRE_RAPIDS = Node("sapphire-rapids", x86("GenuineIntel", 6, 143, "Intel(R) Xeon(R) Platinum 8480+"),
                       [Core([k, k + 112], 48 * KIB, 2 * MIB, 105 * MIB, socket=k // 56) for k in range(112)], 256 * GIB)

# One socket of 72 Neoverse V2 cores. Linux gives no name for an Arm CPU.
GRACE = Node("grace", {"CPUImplementer": "0x41", "CPUArchitecture": 8, "CPUVariant": "0x0", "CPUPart": "0xd4f", "CPURevision": 0},
             [Core([k], 64 * KIB, 1 * MIB, 114 * MIB) for k in range(72)], 480 * GIB)

# Eight P-cores have the CPUs 0 to 15 in pairs, and two of them boost a little higher than the rest.
# Sixteen E-cores have the CPUs 16 to 31, and an L2 cache for each four.
P_CORES = [Core([2 * k, 2 * k + 1], 48 * KIB, 2 * MIB, 36 * MIB,
                kind={"CoreType": "IntelCore", "FrequencyBaseMHz": 3000, "FrequencyMaxMHz": 5800 if k in (4, 5) else 5500})
           for k in range(8)]
E_CORES = [Core([16 + k], 32 * KIB, 4 * MIB, 36 * MIB, l2_group=k // 4,
                kind={"CoreType": "IntelAtom", "FrequencyBaseMHz": 2200, "FrequencyMaxMHz": 4300})
           for k in range(16)]
HYBRID = Node("hybrid", x86("GenuineIntel", 6, 183, "13th Gen Intel(R) Core(TM) i9-13900K"), P_CORES + E_CORES, 64 * GIB)

NODES = [EPYC, SAPPHIRE_RAPIDS, GRACE, HYBRID]
