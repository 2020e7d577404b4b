#pragma once

#include "robot/tracer/open_file.hpp"

namespace covey {

inline constexpr std::uint64_t huge_page_bytes = 2 << 20;

/// For a program that is about to `fallocate` that range: where the file is on the robot's disk and
/// that has room, this reserves what it can in huge pages, which is ten times as fast. The program
/// can tell only by where `SEEK_HOLE` finds a hole.
void reserve_huge_pages(const OpenFile& file, std::uint64_t offset, std::uint64_t size);

} // namespace covey
