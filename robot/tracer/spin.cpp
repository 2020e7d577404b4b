#include "robot/tracer/spin.hpp"

#include <sstream>
#include <unordered_map>

#include <fcntl.h>
#include <sys/ptrace.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {
namespace {

constexpr std::uint32_t longest_loop = 2000;

std::uint64_t mixed(std::uint64_t hash, std::uint64_t word) {
  return std::rotl(hash, 23) * 0x9E37'79B9'7F4A'7C15ULL + word;
}

/// Of the pages that it may write and has touched. None if they are too widely spread to look at.
std::optional<std::uint64_t> hash_of_memory(const Tracee& thread) {
  constexpr Address page = 4096;
  constexpr Address most_pages = Address{1} << 24U;
  constexpr std::uint64_t is_in_use = 3ULL << 62U; // In memory, or in swap.
  const Descriptor pages{
      open(fmt::format("/proc/{}/pagemap", thread.id).c_str(), O_RDONLY | O_CLOEXEC)};
  std::istringstream maps{read_small_file(fmt::format("/proc/{}/maps", thread.id)).value_or("")};
  std::uint64_t hash = 0;
  for (std::string line; std::getline(maps, line);) {
    char* rest = nullptr;
    const Address first = std::strtoull(line.c_str(), &rest, 16) / page;
    const Address end = std::strtoull(rest + 1, &rest, 16) / page;
    if (rest[2] != 'w') {
      continue;
    }
    if (end - first > most_pages) {
      return std::nullopt;
    }
    std::vector<std::uint64_t> entries(end - first);
    if (pread(pages.get(), entries.data(), entries.size() * 8, static_cast<off_t>(first * 8)) < 0) {
      return std::nullopt;
    }
    for (std::array<char, page> bytes; const std::uint64_t& entry : entries) {
      const Address number = first + static_cast<Address>(&entry - entries.data());
      if ((entry & is_in_use) != 0 && thread.read_bytes(number * page, bytes.data(), page)) {
        hash = mixed(hash, std::hash<std::string_view>{}({bytes.data(), page}));
      }
    }
  }
  return hash;
}

} // namespace

// The kernel would reset the handler of a SIGTRAP that is blocked.
SpinFinder::SpinFinder(Stops& stops, Thread& thread)
    : stops_(stops), thread_(thread), blocked_(thread.blocked_signals()),
      registers_(thread.load_registers()) {
  thread.block_signals(blocked_ & ~bit_of_signal(SIGTRAP));
}

SpinFinder::~SpinFinder() {
  if (!thread_.has_ended() && !tape.is_playing()) { // It can fail only for a thread that is dying.
    ptrace(PTRACE_SETSIGMASK, thread_.id, sizeof blocked_, &blocked_);
  }
}

bool SpinFinder::step() {
  const std::optional<std::uint16_t> code = thread_.read<std::uint16_t>(registers_.instruction());
  if (registers_.is_in_call() || !code || Registers::would_show_a_step(*code)) {
    return false;
  }
  const std::optional<int> stop = stops_.resume(thread_, PTRACE_SINGLESTEP);
  if (stop != SIGTRAP || thread_.signal_details().si_code != TRAP_TRACE) {
    other_stop_ = stop;
    return false;
  }
  registers_ = thread_.load_registers();
  return true;
}

std::optional<std::uint64_t> SpinFinder::hash_of_state() const {
  const std::optional<std::uint64_t> memory = tape.recall([&] { return hash_of_memory(thread_); });
  return memory ? std::optional{mixed(mixed(*memory, registers_.hash()),
                                      std::hash<std::string>{}(thread_.vector_registers()))}
                : std::nullopt;
}

std::optional<Wait::Spin> SpinFinder::find() {
  std::unordered_map<std::uint64_t, std::uint32_t> seen; // When the registers were so.
  std::uint32_t length = 0;
  for (std::uint32_t count = 0; length == 0; ++count) {
    if (count > 2 * longest_loop || !step()) {
      return std::nullopt;
    }
    length = count - seen.try_emplace(registers_.hash(), count).first->second;
  }
  const std::optional<std::uint64_t> before =
      length <= longest_loop ? hash_of_state() : std::nullopt;
  std::vector<std::pair<Address, std::uint64_t>> round;
  while (before && round.size() < length && step()) {
    round.emplace_back(registers_.instruction(), registers_.hash());
  }
  if (round.size() < length || hash_of_state() != before) {
    return std::nullopt;
  }
  const auto lowest = std::ranges::min_element(round);
  for (auto at = round.begin(); at <= lowest; ++at) {
    if (!step()) {
      return std::nullopt;
    }
  }
  std::rotate(round.begin(), lowest + 1, round.end());
  Wait::Spin spin{length};
  for (const auto& [instruction, registers] : round) {
    spin.hash = mixed(spin.hash, registers);
  }
  return spin;
}

bool SpinFinder::goes_on(const Wait::Spin& spin) {
  std::uint64_t hash = 0;
  for (std::uint32_t count = 0; count < spin.length; ++count) {
    if (!step()) {
      return false;
    }
    hash = mixed(hash, registers_.hash());
  }
  return hash == spin.hash;
}

} // namespace covey
