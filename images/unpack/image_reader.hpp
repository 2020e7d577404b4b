#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace covey {

/// Unpacks an image into `work`/image, as layout.hpp has it, and returns its digest in hexadecimal.
/// `source` is an archive or a folder: as `docker save` writes it, in the OCI layout, or with plain
/// files. `work` also gets temporary files. Throws `InputError`.
std::string read_image(const std::filesystem::path& source, const std::filesystem::path& work,
                       std::uint64_t most_bytes);

} // namespace covey
