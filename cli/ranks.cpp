#include "cli/ranks.hpp"

#include "backends/plugins.hpp"
#include "cli/options.hpp"
#include "util/cores.hpp"
#include "util/errors.hpp"
#include "util/numbers.hpp"

namespace covey {
namespace {

std::uint64_t from_environment(const char* name) {
  const char* text = std::getenv(name);
  return parse_whole(text == nullptr ? "" : text).value_or(0);
}

/// Null unless `mpirun`, or `srun` through PMIx, has started this process.
Ranks* join_ranks() {
  const bool launched =
      from_environment("OMPI_COMM_WORLD_SIZE") > 1 ||
      (std::getenv("PMIX_RANK") != nullptr && from_environment("SLURM_NTASKS") > 1);
  if (!launched) {
    return nullptr;
  }
  Ranks* ranks = reinterpret_cast<Ranks* (*)()>(load_plugin("mpi", "work over ranks needs MPI"))();
  if (ranks == nullptr) {
    throw InputError("this MPI cannot be used from several threads; use OpenMPI 4 or later");
  }
  return ranks;
}

} // namespace

SweepOptions ranked_options_from(const Arguments& arguments) {
  SweepOptions options = sweep_options_from(arguments);
  options.ranks = join_ranks();
  if (const auto neighbours = from_environment("OMPI_COMM_WORLD_LOCAL_SIZE");
      neighbours > 1 && !arguments.has("threads")) {
    options.threads = cores_per_process(static_cast<unsigned>(neighbours));
  }
  return options;
}

} // namespace covey
