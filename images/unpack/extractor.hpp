#pragma once

#include <map>
#include <optional>
#include <set>

#include <archive.h>

#include "images/layout.hpp"

namespace covey {

/// Writes layers into a folder, one over the other. Nothing that it writes or removes lies outside
/// that folder. All throws `InputError`.
class Extractor {
public:
  /// Makes the folder. It refuses to write more than `most_bytes`.
  Extractor(const std::filesystem::path& folder, std::uint64_t most_bytes);

  /// Takes all entries of an archive, or of a folder that libarchive walks as `prefix`. Then the
  /// files of that folder's owner count as root's.
  void add_layer(archive* layer, const std::string& prefix = {});

  /// Gives the folders their modes and dates, and returns the text of `image_owners`.
  std::string finish();

  /// A hash of all entries, whatever their order. Call `hash_contents` before they are added.
  void hash_contents() { hashes_.emplace(); }
  std::string digest() const;

  const Descriptor& root() const { return root_; }

private:
  struct Facts {
    std::uint32_t user = 0;
    std::uint32_t group = 0;
    mode_t mode = 0;
    timespec date{};
  };

  /// Where an entry goes: a folder, a name in it, and its path with all links resolved.
  struct Spot {
    Descriptor folder;
    std::string name;
    std::string path;

    std::filesystem::path handle() const { return path_by(folder) / name; }
  };

  void add_entry(archive* layer, archive_entry* entry, const std::string& prefix);
  Spot find_spot(const std::filesystem::path& path, bool makes_folders);
  void remove(const Spot& spot);
  void remove_lower(const std::string& folder);
  void note_new(const std::string& path);
  std::string write_file(archive* layer, archive_entry* entry, const Spot& spot);
  void charge(std::uint64_t bytes);

  Descriptor root_;
  std::string root_path_;
  std::uint64_t most_bytes_;
  std::uint64_t bytes_ = 0;
  Facts source_owner_;
  std::map<std::string, Facts> facts_; ///< By path. The root's is empty.
  std::set<std::string> in_layer_;     ///< What this layer has made, with the folders above.
  std::optional<std::map<std::string, std::string>> hashes_;
};

/// Throws `InputError` for a result of libarchive's that is worse than a warning.
void check_archive(archive* source, long result);

} // namespace covey
