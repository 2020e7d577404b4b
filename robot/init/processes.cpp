#include "robot/init/processes.hpp"

#include <csignal>
#include <filesystem>
#include <map>
#include <set>
#include <sys/shm.h>
#include <sys/stat.h>
#include <vector>

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

/// Their folders in the robot's own /proc.
std::vector<std::string> other_processes() {
  if (getpid() != 1) {
    throw RunError("only a robot's init may look for its processes");
  }
  std::vector<std::string> folders;
  for (const auto& entry : std::filesystem::directory_iterator{"/proc"}) {
    if (std::atoi(entry.path().filename().c_str()) > 1) {
      folders.push_back(entry.path());
    }
  }
  return folders;
}

/// Such a folder serves as a pidfd.
void send_signal(const std::string& folder, int signal) {
  const Descriptor process{open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
  syscall(SYS_pidfd_send_signal, process.get(), signal, nullptr, 0);
}

std::uint64_t sum_of_fields(const char* file, std::initializer_list<std::string_view> fields) {
  std::uint64_t bytes = 0;
  for (const std::string& folder : other_processes()) {
    const std::string text = read_small_file(folder + file).value_or("");
    for (const std::string_view field : fields) {
      if (const std::size_t at = text.find(field); at != std::string::npos) {
        bytes += 1024 * std::strtoull(&text[at + field.size()], nullptr, 10);
      }
    }
  }
  return bytes;
}

/// What lies in memfds and System V's shared memory, which no process need have mapped.
std::uint64_t memory_in_files() {
  std::map<ino_t, std::uint64_t> sizes;
  for (const std::string& folder : other_processes()) {
    std::error_code gone;
    for (std::filesystem::directory_iterator entry{folder + "/fd", gone}, end; entry != end;
         entry.increment(gone)) {
      if (struct stat file{};
          std::filesystem::read_symlink(*entry, gone).string().starts_with("/memfd:") &&
          stat(entry->path().c_str(), &file) == 0) {
        sizes[file.st_ino] = static_cast<std::uint64_t>(file.st_blocks) * 512;
      }
    }
  }
  shm_info segments{};
  shmctl(0, SHM_INFO, reinterpret_cast<shmid_ds*>(&segments));
  std::uint64_t bytes = segments.shm_rss * 4096;
  for (const auto& [file, size] : sizes) {
    bytes += size;
  }
  return bytes;
}

} // namespace

void stop_processes() {
  std::set<std::string> stopped;
  for (bool found = true; found;) {
    found = false;
    for (const std::string& folder : other_processes()) {
      if (!stopped.contains(folder)) {
        stopped.insert(folder);
        send_signal(folder, SIGSTOP);
        found = true;
      }
    }
  }
}

void continue_processes() {
  for (const std::string& folder : other_processes()) {
    send_signal(folder, SIGCONT);
  }
}

std::vector<pid_t> processes_in(const Descriptor& mounts) {
  struct stat wanted {};
  fstat(mounts.get(), &wanted);
  std::vector<pid_t> found;
  for (const std::string& folder : other_processes()) {
    if (struct stat own{};
        stat((folder + "/ns/mnt").c_str(), &own) == 0 && own.st_ino == wanted.st_ino) {
      found.push_back(std::stoi(folder.substr(folder.rfind('/') + 1)));
    }
  }
  return found;
}

std::uint64_t memory_in_use(std::uint64_t limit) {
  const std::uint64_t at_most = sum_of_fields("/status", {"\nRssAnon:", "\nRssShmem:"});
  const std::uint64_t exact =
      at_most > limit ? sum_of_fields("/smaps_rollup", {"\nPss_Anon:", "\nPss_Shmem:"}) : 0;
  // A container may not read the second of another user. Files that are mapped must not count
  // twice.
  return std::max(exact > 0 ? exact : at_most, memory_in_files());
}

} // namespace covey
