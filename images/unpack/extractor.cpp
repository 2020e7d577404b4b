#include "images/unpack/extractor.hpp"

#include <cstring>
#include <ranges>

#include <archive_entry.h>
#include <sys/stat.h>

#include <fmt/core.h>

#include "images/sha256.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"
#include "util/units.hpp"

namespace covey {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view whiteout = ".wh.";
constexpr std::string_view opaque_whiteout = ".wh..wh..opq";
constexpr mode_t set_id_bits = S_ISUID | S_ISGID;

void check_write(long result, const std::string& path) {
  if (result < 0) {
    throw InputError(fmt::format(
        "cannot write its {}: {}; {}", excerpt(path), std::strerror(errno),
        errno == ENOSPC ? "make room, as with `covey clean`, or name another folder in COVEY_CACHE"
                        : "make the image again"));
  }
}

/// Relative, and empty for the root itself.
fs::path path_in_image(const char* name, const std::string& prefix) {
  const std::string whole = name == nullptr ? "" : name;
  const fs::path path = fs::path{whole.substr(std::min(prefix.size(), whole.size()))}
                            .relative_path()
                            .lexically_normal();
  if (!path.empty() && *path.begin() == "..") {
    throw InputError(
        fmt::format("its entry {} would land outside the image; do not use it", excerpt(whole)));
  }
  if (constexpr std::size_t deepest = 200;
      std::distance(path.begin(), path.end()) > std::ptrdiff_t{deepest}) {
    throw InputError(fmt::format("its entry {} lies more than {} folders deep; remove that",
                                 excerpt(whole), deepest));
  }
  return path == "." ? "" : path.has_filename() ? path : path.parent_path();
}

template <class Map>
void erase_tree(Map& entries, const std::string& path) {
  entries.erase(path);
  entries.erase(entries.lower_bound(path + "/"), entries.lower_bound(path + char{'/' + 1}));
}

/// The robot's root is to own it. In a user namespace without that user, it does already.
void give_to_robots(const fs::path& file) {
  [[maybe_unused]] const int result = geteuid() == 0 ? lchown(file.c_str(), spare_id, spare_id) : 0;
}

void set_date(const fs::path& file, timespec date) {
  const std::array dates{date, date};
  utimensat(AT_FDCWD, file.c_str(), dates.data(), AT_SYMLINK_NOFOLLOW);
}

} // namespace

void check_archive(archive* source, long result) {
  if (result < 0 && result != ARCHIVE_WARN) {
    const char* why = archive_error_string(source);
    throw InputError(
        fmt::format("it cannot be read ({}); give an archive of `docker save`, or a folder",
                    printable(why == nullptr ? "it is damaged" : why, 200)));
  }
}

Extractor::Extractor(const fs::path& folder, std::uint64_t most_bytes) : most_bytes_(most_bytes) {
  fs::create_directories(folder);
  root_path_ = fs::canonical(folder);
  root_.reset(open(folder.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  facts_[""] = {.mode = S_IFDIR | 0755};
}

void Extractor::charge(std::uint64_t bytes) {
  if (bytes > most_bytes_ - bytes_) {
    throw InputError(
        fmt::format("it has more than the limit of {}; raise that with COVEY_IMAGE_LIMIT",
                    size_text(most_bytes_)));
  }
  bytes_ += bytes;
}

void Extractor::add_layer(archive* layer, const std::string& prefix) {
  in_layer_.clear();
  for (archive_entry* entry = nullptr;;) {
    const int result = archive_read_next_header(layer, &entry);
    if (result == ARCHIVE_EOF) {
      return;
    }
    check_archive(layer, result);
    add_entry(layer, entry, prefix);
    if (!prefix.empty() && archive_read_disk_can_descend(layer) != 0) {
      archive_read_disk_descend(layer);
    }
  }
}

Extractor::Spot Extractor::find_spot(const fs::path& path, bool makes_folders) {
  constexpr int flags = O_PATH | O_DIRECTORY;
  Spot spot{open_in_root(root_, path.parent_path(), flags), path.filename()};
  if (spot.folder.get() < 0 && errno == ENOENT && makes_folders) {
    const Spot above = find_spot(path.parent_path(), true);
    charge(4096);
    if (mkdir(above.handle().c_str(), 0700) != 0 && errno == EEXIST) {
      throw InputError(
          fmt::format("its entry {} lies behind a link to a place outside the image; do not use it",
                      excerpt(path.string())));
    }
    facts_[above.path] = {.mode = S_IFDIR | 0755};
    spot.folder = open_in_root(root_, path.parent_path(), flags);
  }
  if (spot.folder.get() >= 0) {
    spot.path =
        fs::read_symlink(path_by(spot.folder)).string().substr(root_path_.size()) + "/" + spot.name;
  } else if (makes_folders) {
    check_write(-1, path);
  }
  return spot;
}

void Extractor::remove(const Spot& spot) {
  remove_tree(spot.handle());
  erase_tree(facts_, spot.path);
  erase_tree(in_layer_, spot.path);
}

// The mark may come after entries of its own layer, which stay.
void Extractor::remove_lower(const std::string& folder) {
  for (const fs::path& entry :
       std::set<fs::path>{fs::directory_iterator{root_path_ + folder}, {}}) {
    const std::string path = folder + "/" + entry.filename().string();
    if (!in_layer_.contains(path)) {
      remove(find_spot(path, false));
    } else if (fs::is_directory(fs::symlink_status(entry))) {
      remove_lower(path);
    }
  }
}

void Extractor::note_new(const std::string& path) {
  for (std::string above = path; !above.empty() && in_layer_.insert(above).second;) {
    above.erase(above.rfind('/'));
  }
}

std::string Extractor::write_file(archive* layer, archive_entry* entry, const Spot& spot) {
  static std::array<char, 1 << 17> bytes;
  const auto size = static_cast<std::uint64_t>(std::max<la_int64_t>(archive_entry_size(entry), 0));
  charge(size);
  const Descriptor file{open(spot.handle().c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)};
  check_write(file.get(), spot.path);
  Sha256 hash;
  for (std::uint64_t left = size; left > 0;) {
    const la_ssize_t count =
        archive_read_data(layer, bytes.data(), std::min<std::uint64_t>(bytes.size(), left));
    check_archive(layer, count < 0 ? ARCHIVE_FATAL : ARCHIVE_OK);
    if (count == 0) { // It ends in a hole.
      check_write(ftruncate(file.get(), static_cast<off_t>(size)), spot.path);
      break;
    }
    errno = ENOSPC; // For a write that is cut short.
    check_write(write(file.get(), bytes.data(), static_cast<std::size_t>(count)) - count,
                spot.path);
    hash.add({bytes.data(), hashes_ ? static_cast<std::size_t>(count) : 0});
    left -= static_cast<std::uint64_t>(count);
  }
  return hash.text();
}

void Extractor::add_entry(archive* layer, archive_entry* entry, const std::string& prefix) {
  charge(512);
  const fs::path path = path_in_image(archive_entry_pathname(entry), prefix);
  Facts facts{static_cast<std::uint32_t>(archive_entry_uid(entry)),
              static_cast<std::uint32_t>(archive_entry_gid(entry)),
              archive_entry_mode(entry),
              {archive_entry_mtime(entry)}};
  source_owner_ = path.empty() && !prefix.empty() ? facts : source_owner_;
  facts.user = facts.user == source_owner_.user ? 0 : facts.user;
  facts.group = facts.group == source_owner_.group ? 0 : facts.group;
  if (path.empty()) { // As in Docker, the root stays as it is.
    return;
  }
  if (const std::string name = path.filename(); name == opaque_whiteout) {
    const Spot spot = find_spot(path, true);
    const std::string folder = spot.path.substr(0, spot.path.rfind('/'));
    note_new(folder);
    remove_lower(folder);
    return;
  } else if (name.starts_with(whiteout)) {
    const std::string hidden = name.substr(whiteout.size());
    if (hidden.empty() || hidden == "." || hidden == "..") {
      throw InputError(
          fmt::format("its entry {} would remove what lies outside its folder; do not use it",
                      excerpt(path.string())));
    }
    if (const Spot spot = find_spot(path.parent_path() / hidden, false);
        spot.folder.get() >= 0 && !in_layer_.contains(spot.path)) {
      remove(spot);
    }
    return;
  }
  const Spot spot = find_spot(path, true);
  const char* original = archive_entry_hardlink(entry);
  const bool is_folder = original == nullptr && S_ISDIR(facts.mode);
  const bool stays = is_folder && fs::is_directory(fs::symlink_status(spot.handle()));
  if (!stays) {
    remove(spot);
  }
  std::string contents;
  if (original != nullptr) {
    const Spot first = find_spot(path_in_image(original, prefix), false);
    errno = ENOENT;
    check_write(first.name.empty() || !facts_.contains(first.path)
                    ? -1
                    : link(first.handle().c_str(), spot.handle().c_str()),
                spot.path);
    facts = facts_.at(first.path);
    contents = hashes_ ? (*hashes_)[first.path] : "";
  } else if (is_folder) {
    charge(4096);
    check_write(stays ? 0 : mkdir(spot.handle().c_str(), 0700), spot.path);
  } else if (S_ISLNK(facts.mode) && archive_entry_symlink(entry) != nullptr) {
    contents = archive_entry_symlink(entry);
    check_write(symlink(contents.c_str(), spot.handle().c_str()), spot.path);
  } else if (S_ISFIFO(facts.mode)) {
    check_write(mkfifo(spot.handle().c_str(), 0600), spot.path);
  } else if (S_ISREG(facts.mode)) {
    contents = write_file(layer, entry, spot);
  } else { // A device or a socket, which a robot could not use.
    return;
  }
  if (!is_folder && original == nullptr) {
    give_to_robots(spot.handle());
    check_write(S_ISLNK(facts.mode) ? 0 : chmod(spot.handle().c_str(), facts.mode & ACCESSPERMS),
                spot.path);
    set_date(spot.handle(), facts.date);
  }
  facts_[spot.path] = facts;
  note_new(spot.path);
  if (hashes_) {
    (*hashes_)[spot.path] = contents;
  }
}

std::string Extractor::finish() {
  for (const auto& [path, facts] : std::views::reverse(facts_)) { // A folder's mode may shut it.
    if (S_ISDIR(facts.mode)) {
      give_to_robots(root_path_ + path);
      check_write(chmod((root_path_ + path).c_str(), facts.mode & (ACCESSPERMS | S_ISVTX)), path);
      set_date(root_path_ + path, facts.date);
    }
  }
  std::string owners;
  for (const auto& [path, facts] : facts_) {
    if (facts.user != 0 || facts.group != 0 || (facts.mode & set_id_bits) != 0) {
      owners += fmt::format("{:08x}{:08x}{:04x}{}", facts.user, facts.group,
                            facts.mode & set_id_bits, path) +
                '\0';
    }
  }
  return owners;
}

std::string Extractor::digest() const {
  Sha256 hash;
  for (const auto& [path, facts] : facts_) {
    hash.add(fmt::format("{} {} {} {} {}{}{}{}", facts.user, facts.group, facts.mode,
                         facts.date.tv_sec, path, '\0',
                         hashes_.value().contains(path) ? hashes_->at(path) : "", '\0'));
  }
  return hash.text();
}

} // namespace covey
