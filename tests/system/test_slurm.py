"""The scripts in slurm/, on a one-node Slurm of the test's own, in a network that has only loopback."""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

from support import HSTAR, ROOT, VIRTUAL_CLOCK, WHOLE_SEARCH, CommandTest, case_of

CONFIGURATION = """ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=all Nodes=ALL Default=YES State=UP
"""


class Slurm(CommandTest):
    def wait_for(self, condition, what):
        deadline = time.monotonic() + 90
        while not condition():
            logs = "".join(path.read_text()[-2000:] for path in self.folder.rglob("*.log")) if time.monotonic() > deadline else None
            self.assertIsNone(logs, f"waited in vain for {what}")
            time.sleep(0.2)

    def slurm(self, *command):
        return subprocess.run(command, env=self.env, cwd=self.folder, capture_output=True, text=True).stdout

    def daemon(self, *command):
        process = subprocess.Popen(command, env=self.env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.terminate)

    def start_cluster(self):
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        # Slurm resolves with AI_ADDRCONFIG, for which glibc counts any IPv4 address but 127.0.0.1.
        subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
        folder = self.folder / "cluster"
        (folder / "state").mkdir(parents=True)
        (folder / "spool").mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "slurm.conf").write_text(CONFIGURATION.format(host=socket.gethostname().split(".")[0], folder=folder))
        self.env = {**os.environ, **VIRTUAL_CLOCK, "SLURM_CONF": str(folder / "slurm.conf"), "HSTAR": HSTAR}
        self.daemon("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", f"--key-file={folder}/munge.key",
                    f"--pid-file={folder}/munged.pid", f"--seed-file={folder}/munged.seed")
        self.wait_for((folder / "munge.socket").exists, "munge")
        self.daemon("slurmctld", "-D")
        self.daemon("slurmd", "-D")
        self.wait_for(lambda: self.slurm("sinfo", "--noheader", "--format=%T").strip() == "idle", "the node")
        self.addCleanup(self.slurm, "scancel", "--user=root")

    def submit(self, *arguments):
        self.assertIn("merges them", self.slurm(ROOT / "slurm/submit", *arguments))
        self.wait_for(lambda: not self.slurm("squeue", "--noheader"), "the jobs")

    def run_campaign(self):
        self.start_cluster()
        out = Path("100% of it's \"runs\"")
        sweep = "crossover -k cheb2 -k adi -p lshape -n 8..64/2 --cost classic --sample-time 0.002".split() + WHOLE_SEARCH
        # A folder that holds another run makes its shard fail; a second submission does only that shard.
        self.hstar("bench -k adi -p square -n 8 --plots none -o", out / "shard-2")
        self.submit("3", out, "--cpus-per-task=1", "--", *sweep)
        self.assertIn("run differently", (self.folder / out / "shard-2.log").read_text())
        self.assertIn("not run with --shard", (self.folder / out / "merge.log").read_text())
        first = self.saved(out / "shard-1")
        shutil.rmtree(self.folder / out / "shard-2")
        self.submit("3", out, "--cpus-per-task=1", "--", *sweep)
        self.assertEqual(self.saved(out / "shard-1"), first)
        merged = self.saved(out / "merged")
        self.assertTrue(merged["run"]["complete"])
        self.assertEqual(sorted(map(case_of, merged["results"])), [(k, n, 1) for k in ["adi/simd", "cheb2/simd"] for n in [8, 11, 16, 23, 32, 45, 64]])
        self.assertIn(("normalized", 32, 45), [(c["by"], c["n_low"], c["n_high"]) for c in merged["crossovers"]])
        self.assertIn("use adi/simd", (self.folder / out / "merged/report.html").read_text())

    def test_an_array_of_shards_and_its_merge(self):
        if os.environ.get("HSTAR_IN_OWN_NETWORK"):
            self.assertEqual([name for _, name in socket.if_nameindex() if name.startswith(("eth", "en"))], [])
            return self.run_campaign()
        if os.geteuid() != 0:
            self.skipTest("slurmd must run as root")
        allowed = subprocess.run(["unshare", "-n", "true"], capture_output=True, text=True)
        if allowed.returncode != 0:
            self.skipTest(f"no right to make a network namespace: {allowed.stderr.strip()}")
        done = subprocess.run(["unshare", "-n", sys.executable, "-B", "-m", "unittest", self.id()], capture_output=True, text=True,
                              env={**os.environ, "HSTAR_IN_OWN_NETWORK": "1", "PATH": os.environ["PATH"] + ":/usr/sbin"})
        self.assertEqual(done.returncode, 0, done.stderr)
