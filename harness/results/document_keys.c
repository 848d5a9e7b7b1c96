#include "results/document.h"

const document_key document_keys[] = {
    {"format", "1"},
    {"results", "An entry for each case"},
    {"results.phase_samples", "The samples behind `phases`"},
    {"results.counted_iterations", "Of the run that profile counted"},
    {"results.shares",
     "The evidence as numbers: `waiting`, `bandwidth`, `arithmetic`, `issue` and `chain`"},
    {"results.likwid", "LIKWID's own tables, by region"},
    {"results.shard", "The part of a merged run that it came from"},
    {"problem", "A problem file's `name`, `text` and `hash`"},
    {"machine", "`cpu`, `cpu_id`, `sockets`, `numa_nodes`, `cores`, `cpus`, `usable_cores`, "
                "`memory_bytes` and `system`; whether it is `virtual`"},
    {"machine.caches", "Each `level`, its `bytes`, and the CPUs that share it as `shared_by_cpus`"},
    {"machine.disturbances", "What may disturb a time, from `governor`, `huge_pages`, `load`, "
                             "`cpu_quota` and `memory_limit_bytes`"},
    {"machine.pinned_by", "hstar, none, or the variable that placed the threads"},
    {"machine.denormals", "Whether they are flushed to zero"},
    {"machine.version", "Of hstar, with its `revision`, `build_id`, `compiler`, `flags` and `isa`"},
    {"machine.counters", "For each `source`, whether it is `available`, or the `reason`"},
    {"machine.ceilings",
     "For each number of `threads`: peak `gflops`, `chain_gflops`, `instructions_per_ns`, and "
     "`bandwidth` as `gb_per_second` by `bytes` and `level`"},
    {"run",
     "The `command`, its `arguments`, when it `started`, its `cost` model, the `time` that it "
     "compares, `include_setup` and `all_rows`; whether it is `complete` or was `resumed`"},
    {"run.rerun", "The words that run it again"},
    {"run.settings", "The `kernels`, `problem`, `problem_hash`, `sizes`, `threads`, `plugins` and "
                     "`groups`, and other options by name"},
    {"run.environment", "The variables of OpenMP and of hstar"},
    {"run.shard", "Its `index` and `count`; a merged run has `shards` and `missing_shards`"},
    {"crossovers", "Every change of lead between measured sizes: `by`, `threads`, `coarse`, "
                   "`fine`, `n_low`, `n_high` and `h_star`"},
    {"pairs", "For a `first` and a `second` kernel from `n_first` to `n_last`: the last `leader`, "
              "the number of `crossings`, and any `extrapolated_h_star`"},
    {"pairs.n_star", "1/h*, with `n_star_low` and `n_star_high`: the last of the "
                     "`trend_crossings`, or the end of a level start"},
    {"pairs.level_from", "With `level_to`, where neither is ahead. `wide_because_level` says that "
                         "this widens the interval, and not noise."},
    {"pairs.reason", "Why the winner beyond h* is faster, as in `reasons`"},
    {"verdicts", "The winners as `text`, and by `ranges` from `n_from` to `n_to`: a `label`, its "
                 "`lead` and `greatest_lead` over the `runner_up`, and whether they are `level`"},
    {"reasons", "Why one kernel is `faster` than a `slower` one: the `ratio`, and its factors "
                "`iterations`, `work`, `rate` and `rest`"},
    {"jumps", "A `factor` in the time for an unknown `along` an axis, `from` one case `to` the "
              "next, and what `changed`"},
    {"races", "The `winner`, `first_call_winner`, `command`, `library_kernel` and `library_line`. "
              "The last race has a `program`, and with -o its `program_file`."},
    {"races.ranking", "Each entrant, whether it is `level_with_winner`, and from how many solves "
                      "it beats the first call's winner as `pays_from_solves`"},
    {"dropped", "The kernels that crossover or race stopped running, and why"},
    {"fits", "The fitted `exponent` of iterations against n"},
    {"tuned", "The `best` word for -k, its `gain` with `gain_low` and `gain_high`, the `trials`, "
              "their `curves`, and whether the search is `complete`"},
    {"gate", "The `baseline`, `threshold` and `verdict`; for its `cases` the `ratio`, `ratio_low`, "
             "`ratio_high` and `passes`"},
    {"accuracy",
     "The observed `order`, whether it has `settled`, the place of the largest error as "
     "`worst_at`, `suggests_fitted`, and `fluxes` with a `value` and an `uncertainty`"},
    {"accuracy.meshes",
     "Each mesh's `mesh_error`, from its `change` to the next or its `exact_error`"},
    {"accuracy.advice",
     "`n`, `kernel`, `tolerance` and `command`, and whether n is `extrapolated`"},
    {"comparisons",
     "For each `other` folder: `differences`, `drift`, the number of `regressions`, whether it is "
     "`inconclusive`, what has `vanished`, `only_in_baseline` and `only_in_other`"},
    {"comparisons.cells",
     "For each case, and as means for `kernels`: `speedup`, `speedup_low`, `speedup_high`, "
     "`p_value`, `machine_speedup`, the `detectable` slowdown and a `verdict`"},
    {"checks", "From reproduce: an `experiment`, a `case`, the `published` and `measured` figures "
               "and a `verdict`"},
    {"graphs", "From reproduce: a `name`, `title`, `paper` and `curves`, and whether it is "
               "`logarithmic`. `papers` has their sources."},
    {"conformance", "From check: each `test`, its `runs` and its `verdict`"},
    {NULL, NULL}};
