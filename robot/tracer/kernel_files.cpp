#include "robot/tracer/kernel_files.hpp"

#include <filesystem>
#include <sstream>

#include <fnmatch.h>
#include <unistd.h>

#include <fmt/format.h>

#include "robot/init/system.hpp"
#include "robot/tracer/guest.hpp"
#include "robot/tracer/network/interfaces.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {
namespace {

/// What a process is said to hold.
constexpr long resident_pages = 4096;

std::string uuid_from(std::string bytes) {
  bytes[6] = static_cast<char>((bytes[6] & 0x0F) | 0x40);
  bytes[8] = static_cast<char>((bytes[8] & 0x3F) | 0x80);
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    text += fmt::format("{}{:02x}", at >= 4 && at <= 10 && at % 2 == 0 ? "-" : "",
                        static_cast<std::uint8_t>(bytes[at]));
  }
  return text + "\n";
}

/// The real first core, with a fixed speed.
std::string cpuinfo() {
  std::istringstream lines{read_small_file("/proc/cpuinfo").value_or("")};
  std::string text;
  for (std::string line; std::getline(lines, line) && !line.empty();) {
    const std::string label = line.substr(0, line.find(':') + 2);
    text += (line.starts_with("cpu MHz") || line.starts_with("bogomips")     ? label + "1000.000"
             : line.starts_with("siblings") || line.starts_with("cpu cores") ? label + "1"
                                                                             : line) +
            "\n";
  }
  return text + "\n";
}

/// The kernel's, with the fields that count time, faults, pages and cores replaced.
std::string stat_of(const Process& process, const std::string& path) {
  const std::string real = read_small_file(path).value_or("");
  const std::size_t name_end = real.rfind(')') + 1;
  const std::map<int, long> replaced{{10, 0},
                                     {11, 0},
                                     {12, 0},
                                     {13, 0},
                                     {14, process.cpu_time / clock_tick},
                                     {15, 0},
                                     {16, 0},
                                     {17, 0},
                                     {22, process.start_uptime / clock_tick},
                                     {24, resident_pages},
                                     {39, 0},
                                     {42, 0},
                                     {43, 0},
                                     {44, 0}};
  std::istringstream fields{real.substr(name_end)};
  std::string text = real.substr(0, name_end);
  int number = 2;
  for (std::string field; fields >> field;) {
    const auto other = replaced.find(++number);
    text += " " + (other != replaced.end() ? std::to_string(other->second)
                   : field == "t"          ? "S"
                                           : field);
  }
  return text + "\n";
}

/// `who` is null unless the robot runs from images.
std::string status_without_counters(const std::string& path, const Identity* who) {
  std::istringstream lines{read_small_file(path).value_or("")};
  std::string text;
  for (std::string line; std::getline(lines, line);) {
    const std::string label = line.substr(0, line.find(':') + 1);
    if (label == "VmRSS:" || label == "VmHWM:" || label.starts_with("Rss") || label == "VmPTE:") {
      line = fmt::format("{}\t{:8} kB", label, resident_pages * 4);
    } else if (who != nullptr && (label == "Uid:" || label == "Gid:")) {
      const Identity::Ids& ids = label == "Uid:" ? who->users : who->groups;
      line = fmt::format("{0}\t{1}\t{2}\t{3}\t{2}", label, ids[0], ids[1], ids[2]);
    } else if (who != nullptr && label == "Groups:") {
      line = fmt::format("{}\t{} ", label, fmt::join(who->memberships, " "));
    } else if (label.starts_with("Cpus_allowed") || label.ends_with("ctxt_switches:") ||
               label == "SigQ:") {
      line = label + (label == "Cpus_allowed:" ? "\t1" : label == "SigQ:" ? "\t0/0" : "\t0");
    }
    text += line + "\n";
  }
  return text;
}

/// Which pages are in memory depends on the host, so none is said to be.
std::string mappings_without_counters(const std::string& path) {
  std::istringstream lines{read_small_file(path).value_or("")};
  std::string text;
  for (std::string line; std::getline(lines, line);) {
    const std::string label = line.substr(0, line.find(':') + 1);
    text +=
        (line.ends_with(" kB") && !label.ends_with("Size:") ? fmt::format("{:<16}{:8} kB", label, 0)
                                                            : line) +
        "\n";
  }
  return text;
}

std::optional<std::string> text_of_process_file(Guest& guest, const std::filesystem::path& path) {
  const Thread* thread = guest.threads.find(std::atoi(path.parent_path().filename().c_str()));
  const std::string name = path.filename();
  if (name == "stat") {
    return thread != nullptr ? stat_of(guest.threads.process_of(*thread), path)
                             : stat_of(Process{}, path);
  }
  if (name.starts_with("smaps")) {
    return mappings_without_counters(path);
  }
  if (name == "statm") {
    return fmt::format("{0} {0} 0 0 0 {0} 0\n", resident_pages);
  }
  return name == "status"
             ? std::optional{status_without_counters(
                   path, guest.images && thread != nullptr ? &thread->identity : nullptr)}
             : std::nullopt;
}

std::optional<std::string> text_of_system_file(Guest& guest, const std::string& path,
                                               const std::string& boot_id) {
  const long ticks = guest.clock.uptime() / clock_tick;
  if (path == "/proc/uptime") {
    return fmt::format("{0}.{1:02} {0}.{1:02}\n", ticks / 100, ticks % 100);
  }
  if (path == "/proc/loadavg") {
    return fmt::format("0.00 0.00 0.00 1/{} {}\n", guest.threads.size(),
                       guest.threads.all().back().id);
  }
  if (path == "/proc/stat") {
    return fmt::format("cpu  0 0 0 {0} 0 0 0 0 0 0\ncpu0 0 0 0 {0} 0 0 0 0 0 0\nintr 0\nctxt "
                       "0\nbtime {1}\nprocesses 1\n"
                       "procs_running 1\nprocs_blocked 0\n",
                       ticks, timespec_of(guest.clock.date() - guest.clock.uptime()).tv_sec);
  }
  if (path == "/proc/meminfo") {
    return fmt::format(
        "MemTotal: {0} kB\nMemFree: {1} kB\nMemAvailable: {1} kB\nBuffers: 0 kB\nCached: 0 kB\n"
        "Active: 0 kB\nInactive: 0 kB\nSwapTotal: 0 kB\nSwapFree: 0 kB\nShmem: 0 kB\nSReclaimable: "
        "0 kB\n",
        guest_memory_bytes >> 10U, guest_memory_bytes >> 11U);
  }
  if (path == "/proc/sys/kernel/random/uuid" || path == "/proc/sys/kernel/random/boot_id") {
    return uuid_from(path.ends_with("uuid") ? guest.chance.bytes(16) : boot_id);
  }
  if (path == "/sys/devices/system/cpu/online" || path == "/sys/devices/system/cpu/possible" ||
      path == "/sys/devices/system/cpu/present") {
    return "0\n";
  }
  if (path.ends_with("/cpufreq/scaling_cur_freq")) {
    return "1000000\n";
  }
  return path == "/proc/cpuinfo" ? std::optional{cpuinfo()} : std::nullopt;
}

/// AddressSanitizer reads its options from this file. It must be told to accept the preloaded
/// library, and not to look for leaks, which it does by ptrace.
std::optional<std::string> environment_for_sanitizers(Guest& guest,
                                                      const std::filesystem::path& path) {
  const auto mentions = [&](const char* file, std::string_view word) {
    return tape.recall([&] {
      return read_small_file(path.parent_path() / file).value_or("").find(word) !=
             std::string::npos;
    });
  };
  if (!mentions("maps", "/libasan.") && !mentions("maps", "/liblsan.") &&
      !mentions("exe", "AddressSanitizer")) {
    return std::nullopt;
  }
  guest.add_caveat("runs a sanitizer, which cannot look for leaks in virtual time");
  std::string text = '\0' + tape.recall([&] { return read_small_file(path).value_or(""); });
  for (const auto& [name, options] :
       {std::pair{"ASAN_OPTIONS=", "verify_asan_link_order=0:detect_leaks=0"},
        {"LSAN_OPTIONS=", "detect_leaks=0"}}) {
    if (const std::size_t at = text.find(std::string(1, '\0') + name); at != std::string::npos) {
      text.insert(text.find('\0', at + 1), std::string{":"} + options);
    } else {
      text.append(name).append(options) += '\0';
    }
  }
  return text.substr(1);
}

constexpr std::array changing_files{
    "/proc/sysvipc/*",   "/proc/*/net/sockstat*", "/proc/*/net/netlink", "/proc/*/net/packet",
    "/proc/*/net/raw*",  "/proc/interrupts",      "/proc/softirqs",      "/proc/vmstat",
    "/proc/diskstats",   "/proc/zoneinfo",        "/proc/buddyinfo",     "/proc/schedstat",
    "/proc/timer_list",  "/proc/pressure/*",      "/proc/sys/fs/*-nr",   "/proc/sys/fs/*-state",
    "/proc/*/sched",     "/proc/*/schedstat",     "/proc/*/io",          "/sys/*/thermal/*",
    "/sys/*/hwmon/*",    "/sys/*/rtc/*",          "/sys/*/block/*/stat", "/proc/*/net/arp",
    "/proc/*/net/tcp*",  "/proc/*/net/udp*",      "/proc/*/net/unix",    "/proc/*/net/dev",
    "/proc/*/net/snmp*", "/proc/*/net/netstat",   "/sys/*/statistics/*"};

dev_t device_of(const char* path) {
  struct stat folder {};
  stat(path, &folder);
  return folder.st_dev;
}

} // namespace

KernelFiles::KernelFiles(std::string boot_id)
    : boot_id_(std::move(boot_id)), proc_device_(device_of("/proc")),
      sys_device_(device_of("/sys")) {}

bool KernelFiles::take_write(Guest& guest, const std::string& path, std::string text) {
  std::string* value = guest.network_settings.find(path);
  if (value == nullptr) {
    guest.interfaces->expect_change();
    return false;
  }
  text.erase(text.find_last_not_of(" \n") + 1);
  if (!text.empty() && text != *value) {
    if (!NetworkSettings::is_honoured(path) && text != "cubic") {
      guest.mark_unlike_linux(fmt::format("set {}, which has no effect in virtual time", path));
    }
    *value = text;
  }
  return true;
}

const std::optional<std::string>& KernelFiles::text_of(Guest& guest, const OpenFile& file,
                                                       off_t start) {
  if (file.id == last_file_ && start > 0) {
    return last_text_;
  }
  last_file_ = file.id;
  const std::string path = file.path();
  if (const std::string* value = guest.network_settings.find(path)) {
    return last_text_ = *value + "\n";
  }
  if (path.ends_with("/environ")) {
    return last_text_ = environment_for_sanitizers(guest, path);
  }
  const auto matches = [&](const char* pattern) { return fnmatch(pattern, path.c_str(), 0) == 0; };
  if (std::ranges::any_of(changing_files, matches)) {
    guest.mark_unrepeatable("read " + path);
  }
  last_text_ = matches("/proc/[0-9]*[0-9]/stat*") || matches("/proc/[0-9]/stat*") ||
                       matches("/proc/*/smaps*")
                   ? tape.recall([&] { return text_of_process_file(guest, path); })
                   : text_of_system_file(guest, path, boot_id_);
  return last_text_;
}

} // namespace covey
