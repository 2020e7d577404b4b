#pragma once

#include <map>

#include "robot/init/service_files.hpp"
#include "robot/tracer/thread.hpp"

namespace covey {

/// Who owns the files of a robot's services. In the kernel all belong to its root; see `Identity`.
class ImageFiles {
public:
  struct Owner {
    std::uint32_t user = 0;
    std::uint32_t group = 0;
    mode_t set_id_bits = 0;
  };

  /// `services` must outlive this.
  explicit ImageFiles(const std::vector<ServiceFiles>& services);

  /// The path, in the thread's own files and with no links, of what a call's arguments name. Empty
  /// if there is no such file.
  static std::string locate(const Thread& thread, int folder, const std::string& path,
                            bool follows_link);

  /// What came from the host or from an earlier life belongs to whoever asks.
  Owner owner_of(const Thread& thread, const std::string& file) const;
  void set_owner(const Thread& thread, const std::string& file, Owner owner);

  /// A call has made or removed that name.
  void note_name(const Thread& thread, int folder, const std::string& path);

  /// Whether its user has those rights, of R_OK, W_OK and X_OK. True if there is no such file.
  bool permits(const Thread& thread, int folder, const std::string& path, int rights) const;

  /// Whether it may add that name to its folder, or remove it.
  bool permits_name(const Thread& thread, int folder, const std::string& path) const;

private:
  std::optional<Owner> owner_in_image(std::size_t service, const std::string& file) const;

  const std::vector<ServiceFiles>& services_;
  std::vector<std::string_view>
      tables_; ///< Each image's `image_owners`, mapped until the life ends.
  std::map<std::pair<std::uint32_t, std::string>, Owner> changed_;
};

} // namespace covey
