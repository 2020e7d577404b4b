#include "cli/snapshot_options.hpp"

#include <fmt/core.h>
#include <fstream>
#include <unistd.h>

#include "cli/output/console.hpp"
#include "util/text.hpp"
#include "util/units.hpp"

namespace covey {
namespace {

double usual_snapshot_budget() {
  double memory = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * 4096;
  if (double limit = 0; std::ifstream{"/sys/fs/cgroup/memory.max"} >> limit) { // A container's.
    memory = std::min(memory, limit);
  }
  return std::clamp<double>(memory / 8, SnapshotCache::least_budget, 4ULL << 30U);
}

std::uint64_t snapshot_budget_from(const Arguments& arguments) {
  constexpr double most = 1ULL << 40U;
  const std::optional<std::string> text = arguments.text("snapshot-memory");
  const std::optional<double> size = text ? parse_size(*text) : usual_snapshot_budget();
  if (!size || *size < SnapshotCache::least_budget || *size > most) {
    throw InputError(
        fmt::format("--snapshot-memory must be a size from {} to 1024GiB, as in 4GiB, not {}",
                    size_text(SnapshotCache::least_budget), excerpt(*text)));
  }
  return static_cast<std::uint64_t>(*size);
}

void mention_snapshots(SnapshotCache& cache, bool verifies) {
  std::ranges::for_each(cache.notes(), note);
  if (const SnapshotCache::Counts& counts = cache.counts(); verifies) {
    note(fmt::format(
        "checked {} against cold starts, {} of them restored from snapshots; {} differed",
        counted(counts.checked_runs, "run"), counts.restored_runs.load(),
        counts.differing_runs.load()));
  }
}

} // namespace

std::shared_ptr<SnapshotCache> snapshots_from(const Arguments& arguments, bool can_gain) {
  for (const std::string_view name : {"snapshot-memory", "verify-snapshots"}) {
    arguments.exclude("no-snapshots", name);
    if (arguments.has(name) && !can_gain) {
      throw InputError(fmt::format("--{} is for runs of unmodified programs that begin alike, and "
                                   "this command makes none; remove it, or in a sweep add --vary",
                                   name));
    }
  }
  if (!can_gain || arguments.has("no-snapshots")) {
    return nullptr;
  }
  const std::uint64_t budget = snapshot_budget_from(arguments);
  const bool verifies = arguments.has("verify-snapshots");
  try {
    return {new SnapshotCache{budget, verifies}, [verifies](SnapshotCache* cache) {
              mention_snapshots(*std::unique_ptr<SnapshotCache>{cache}, verifies);
            }};
  } catch (const OutOfMemory&) {
    note(fmt::format("every run has a cold start, since `ulimit` allows no {} for snapshots; lower "
                     "--snapshot-memory",
                     size_text(budget)));
    return nullptr;
  }
}

} // namespace covey
