#include "cli/key_files.hpp"

#include <cstring>
#include <filesystem>

#include <poll.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fmt/core.h>

#include "backends/launchers.hpp"
#include "model/limits.hpp"
#include "util/durations.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/files.hpp"
#include "util/output_file.hpp"

namespace covey {
namespace {

namespace fs = std::filesystem;

fs::path file_for(const std::string& folder, Role role) {
  return fs::path{folder} / fmt::format("{}.key", name_of(role));
}

// The error must not quote the text, which may be a secret.
CurveKey parse_key(const std::string& text, const std::string& source, Role role) {
  const std::optional<CurveKey> key = CurveKey::parse(decode_text(text, source));
  if (key && key->role != role) {
    throw InputError(
        fmt::format("{0}: this is the {1} key; give the {2} key of the same `covey keygen`", source,
                    name_of(key->role), name_of(role)));
  }
  if (!key) {
    throw InputError(fmt::format(
        "{}: this key is damaged or cut off; copy it again from where `covey keygen` wrote it",
        source));
  }
  return *key;
}

CurveKey read_key(const std::string& folder, Role role) {
  const fs::path file = file_for(folder, role);
  if (std::error_code ignored; fs::is_regular_file(folder, ignored)) {
    throw InputError(
        fmt::format("{}: is a file; name the folder that holds {}.key", folder, name_of(role)));
  }
  return parse_key(read_file(file, limits::mebibyte), file, role);
}

void await_file(const fs::path& file, std::chrono::milliseconds timeout) {
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + timeout;
  const int watcher = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
  inotify_add_watch(watcher, file.parent_path().c_str(), IN_MOVED_TO | IN_CLOSE_WRITE);
  std::error_code ignored;
  std::array<char, 4096> events{};
  while (!fs::exists(file, ignored) && Clock::now() < deadline) {
    // Watchers are few for each user, so a large swarm looks again by the clock.
    pollfd change{watcher, POLLIN};
    poll(&change, 1, static_cast<int>(tick_period.count()));
    while (read(watcher, events.data(), events.size()) > 0) {
    }
  }
  close(watcher);
  if (!fs::exists(file, ignored)) {
    throw RunError(fmt::format("no world has published {} within {} s; start one with "
                               "--publish-keys, or raise --join-timeout",
                               file.string(), in_seconds(timeout)));
  }
}

/// It appears whole, or not at all.
void write_key(const std::string& folder, const CurveKey& key, mode_t permissions) {
  std::error_code ignored; // The write will say what is wrong.
  fs::create_directories(folder, ignored);
  const fs::path file = file_for(folder, key.role);
  const std::string draft = file.string() + ".new";
  fs::remove(draft, ignored);
  const mode_t usual = umask(ACCESSPERMS & ~permissions);
  OutputFile{draft, "key", ""}.write(key.text());
  umask(usual);
  fs::rename(draft, file);
}

} // namespace

std::optional<CurveKey> key_from(const Arguments& arguments, Role role) {
  const std::optional<std::string> folder = arguments.text("keys");
  return folder ? std::optional{read_key(*folder, role)} : std::nullopt;
}

std::optional<CurveKey> agent_key_from(const Arguments& arguments,
                                       std::chrono::milliseconds timeout) {
  const char* inherited = std::getenv(key_variable.c_str());
  const std::string text = inherited == nullptr ? "" : inherited;
  unsetenv(key_variable.c_str()); // Programs have no business with it.
  arguments.exclude("keys", "await-keys");
  if (const std::optional<std::string> folder = arguments.text("await-keys")) {
    await_file(file_for(*folder, Role::agent), timeout);
    return read_key(*folder, Role::agent);
  }
  return text.empty() || arguments.has("keys") ? key_from(arguments, Role::agent)
                                               : parse_key(text, key_variable, Role::agent);
}

void write_keys(const std::string& folder) {
  for (const Role role : roles) {
    require_unused(file_for(folder, role));
  }
  for (const CurveKey& key : make_keys()) {
    write_key(folder, key, S_IRUSR | S_IWUSR);
  }
}

CurveKey publish_keys(const std::string& folder, bool with_control) {
  std::error_code ignored;
  if (fs::exists(file_for(folder, Role::world), ignored)) {
    throw InputError(fmt::format(
        "{} holds a lasting set of keys; pass it as --keys, or choose another folder", folder));
  }
  const auto [world, agent, control] = make_keys();
  constexpr mode_t for_all = S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH;
  write_key(folder, agent, for_all);
  if (with_control) {
    write_key(folder, control, S_IRUSR | S_IWUSR);
  }
  return world;
}

} // namespace covey
