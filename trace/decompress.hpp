#pragma once

#include <string>
#include <string_view>

namespace covey {

/// These unpack up to `size` bytes, and give fewer for damaged input. Memory is taken only for what
/// is really there.
std::string decompress_zstd(std::string_view packed, std::size_t size);
std::string decompress_lz4(std::string_view packed, std::size_t size);

} // namespace covey
