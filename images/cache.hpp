#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "util/errors.hpp"

namespace covey {

/// Images are unpacked once, into a cache by their digests. Any number of processes may fill it at
/// once, or be killed while they do. All throws `InputError` or `RunError`.

struct UnpackedImage {
  std::string digest;           ///< Of its configuration, as `docker images` shows it.
  std::filesystem::path folder; ///< See layout.hpp. It stays until this process ends.
};

/// The image is not on this machine.
class MissingImage : public InputError {
public:
  using InputError::InputError;
};

/// `source` is an absolute path of an archive or a folder, or else names an image of the engine.
UnpackedImage unpack_image(const std::string& source);

/// None unless the cache has it.
std::optional<UnpackedImage> cached_image(const std::string& digest);

std::filesystem::path cache_folder();

struct CacheRemoval {
  int removed = 0;
  int in_use = 0;
};

/// Removes the images that no process uses.
CacheRemoval empty_cache();

} // namespace covey
