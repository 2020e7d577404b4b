#include "images/cache.hpp"

#include <cstring>
#include <map>
#include <mutex>
#include <set>

#include <sys/file.h>
#include <sys/stat.h>

#include <fmt/core.h>

#include "images/layout.hpp"
#include "images/sha256.hpp"
#include "process/captured_command.hpp"
#include "util/install_paths.hpp"
#include "util/text.hpp"

// The cache's folder has, for each image, a folder named as its digest; for each source, a link
// KEY.link to that; and while a source is read, a folder KEY.work. A folder is also its own lock.

namespace covey {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view digest_prefix = "sha256:";

/// None if the folder is missing, or has gone while this waited for it.
std::optional<Descriptor> lock_folder(const fs::path& folder, int how) {
  Descriptor lock{open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
  int result = 0;
  do {
    result = flock(lock.get(), how);
  } while (result != 0 && errno == EINTR);
  std::error_code gone;
  return result == 0 && fs::equivalent(path_by(lock), folder, gone) ? std::optional{std::move(lock)}
                                                                    : std::nullopt;
}

std::string stamp_of(const fs::path& path, int (*look)(const char*, struct stat*)) {
  struct stat file {};
  look(path.c_str(), &file);
  return fmt::format("{} {} {} {}.{} {}.{}", path.string(), file.st_ino, file.st_size,
                     file.st_mtim.tv_sec, file.st_mtim.tv_nsec, file.st_ctim.tv_sec,
                     file.st_ctim.tv_nsec);
}

/// It changes whenever the source does, and is quick to make.
std::string key_of_path(const fs::path& source) {
  if (!fs::exists(source)) {
    throw MissingImage(fmt::format(
        "there is no {}; correct the path, or make it with `docker save -o`", source.string()));
  }
  std::set<std::string> stamps{stamp_of(source, stat)};
  if (fs::is_directory(source)) {
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator{source}) {
      stamps.insert(stamp_of(entry.path(), lstat));
    }
  }
  Sha256 hash;
  for (const std::string& stamp : stamps) {
    hash.add(stamp).add("\n");
  }
  return hash.text();
}

std::string id_in_engine(const std::string& name) {
  const CommandReply reply =
      try_captured({"docker", "image", "inspect", "--format", "{{.Id}}", name});
  if (reply.ok) {
    return reply.out.substr(0, reply.out.find('\n'));
  }
  throw MissingImage(
      lower_case(reply.complaint).find("no such image") != std::string::npos
          ? fmt::format(
                "there is no image \"{0}\" here; build it, or fetch it with `docker pull {0}`",
                name)
          : fmt::format("no Docker engine gives the image \"{}\" ({}); start one, or name an "
                        "archive of `docker save`, as in ./image.tar",
                        name, printable(reply.complaint, 300)));
}

/// Returns its digest, without the prefix. The image is then in `work`/image.
std::string read_source(const std::string& source, const std::string& engine_id,
                        const fs::path& work) {
  const std::optional<fs::path> program = private_file_path("covey-unpack");
  if (!program) {
    throw RunError(
        "cannot find covey-unpack, which reads images; run `./dev build`, or install Covey again");
  }
  const std::string archive = engine_id.empty() ? source : (work / "saved.tar").string();
  if (!engine_id.empty()) {
    if (const CommandReply saved = try_captured({"docker", "save", "--output", archive, engine_id});
        !saved.ok) {
      throw RunError(
          fmt::format("`docker save {}` failed: {}", source, printable(saved.complaint, 300)));
    }
  }
  const CommandReply reply = try_captured({*program, archive, work});
  if (!reply.ok) {
    throw InputError(
        fmt::format("the image {}: {}", source,
                    reply.complaint.empty() ? "its reader was killed" : reply.complaint));
  }
  return reply.out.substr(0, reply.out.find('\n'));
}

void empty_folder(const fs::path& folder) {
  for (const fs::directory_entry& entry : fs::directory_iterator{folder}) {
    remove_tree(entry.path());
  }
}

/// The caller has the lock of `work`.
void fill_cache(const std::string& source, const std::string& engine_id, const fs::path& work,
                const fs::path& link) try {
  empty_folder(work); // One that was killed may have left something.
  const std::string digest = read_source(source, engine_id, work);
  if (rename((work / "image").c_str(), (link.parent_path() / digest).c_str()) != 0 &&
      errno != ENOTEMPTY && errno != EEXIST) {
    throw fs::filesystem_error{"cannot rename", work, {errno, std::generic_category()}};
  }
  fs::create_symlink(digest, work / "link");
  fs::rename(work / "link", link);
  remove_tree(work);
} catch (...) {
  remove_tree(work);
  throw;
}

} // namespace

fs::path cache_folder() {
  const auto variable = [](const char* name) {
    const char* value = std::getenv(name);
    return fs::path{value == nullptr ? "" : value};
  };
  const fs::path base = !variable("COVEY_CACHE").empty()      ? variable("COVEY_CACHE")
                        : !variable("XDG_CACHE_HOME").empty() ? variable("XDG_CACHE_HOME") / "covey"
                                                              : variable("HOME") / ".cache/covey";
  return fs::absolute(base) / fmt::format("images-{}", cache_version);
}

std::optional<UnpackedImage> cached_image(const std::string& digest) {
  static std::mutex mutex;
  static std::map<fs::path, Descriptor> locks;
  if (!digest.starts_with(digest_prefix) || digest.size() != digest_prefix.size() + 64 ||
      digest.find_first_of("./") != std::string::npos) {
    return std::nullopt;
  }
  const fs::path folder = cache_folder() / digest.substr(digest_prefix.size());
  std::optional<Descriptor> lock = lock_folder(folder, LOCK_SH);
  if (!lock) {
    return std::nullopt;
  }
  const std::lock_guard guard{mutex};
  locks[folder] = std::move(*lock);
  return UnpackedImage{digest, folder};
}

UnpackedImage unpack_image(const std::string& source) try {
  const std::string engine_id = source.starts_with('/') ? "" : id_in_engine(source);
  if (std::optional<UnpackedImage> image = cached_image(engine_id)) {
    return *image;
  }
  const std::string key = engine_id.empty() ? key_of_path(source) : Sha256{}.add(engine_id).text();
  const fs::path link = cache_folder() / (key + ".link");
  const fs::path work = cache_folder() / (key + ".work");
  for (std::optional<Descriptor> lock;;) {
    std::error_code missing;
    if (std::optional<UnpackedImage> image =
            cached_image(std::string{digest_prefix} + fs::read_symlink(link, missing).string())) {
      if (lock) {
        remove_tree(work);
      }
      return *image;
    }
    if (lock) {
      fill_cache(source, engine_id, work, link);
      lock.reset();
    } else {
      if (fs::create_directories(cache_folder())) { // Images may hold secrets.
        fs::permissions(cache_folder(), fs::perms::owner_all);
      }
      if (mkdir(work.c_str(), 0700) != 0 && errno != EEXIST) {
        throw fs::filesystem_error{"cannot make", work, {errno, std::generic_category()}};
      }
      lock = lock_folder(work, LOCK_EX);
    }
  }
} catch (const fs::filesystem_error& error) {
  throw RunError(fmt::format("cannot unpack the image {}: {}: {}; check that you may read it, and "
                             "write to {}, or name another folder in COVEY_CACHE",
                             source, error.path1().string(), error.code().message(),
                             cache_folder().parent_path().string()));
}

CacheRemoval empty_cache() try {
  CacheRemoval removal;
  std::error_code missing;
  for (const fs::path& entry :
       std::set<fs::path>{fs::directory_iterator{cache_folder(), missing}, {}}) {
    if (entry.extension() == ".link") {
      fs::remove(entry);
    } else if (const std::optional<Descriptor> lock = lock_folder(entry, LOCK_EX | LOCK_NB)) {
      // Half an image must never be found under its digest.
      const fs::path doomed = fs::path{entry}.replace_extension(".gone");
      if (doomed != entry) {
        remove_tree(doomed);
        fs::rename(entry, doomed);
      }
      remove_tree(doomed);
      removal.removed += entry.has_extension() ? 0 : 1;
    } else {
      removal.in_use += fs::exists(entry) ? 1 : 0;
    }
  }
  fs::remove(cache_folder(), missing);
  return removal;
} catch (const fs::filesystem_error& error) {
  throw RunError(
      fmt::format("cannot remove {}: {}", error.path1().string(), error.code().message()));
}

} // namespace covey
