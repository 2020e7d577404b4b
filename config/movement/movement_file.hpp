#pragma once

#include "model/movement/track.hpp"
#include "util/remarks.hpp"

namespace covey {

struct MovementFile {
  std::string format; ///< "ns-2", "BonnMotion" or "CSV".
  Tracks tracks;      ///< At least one.
};

/// Reads any of those formats, also in gzip. `dimensions` is for BonnMotion: 2 or 3, or 0 if the
/// file or its .params file must tell. Throws `InputError`.
MovementFile read_movement_file(const std::string& path, std::uint32_t dimensions,
                                Remarks& remarks);

/// The same for a file's bytes, which errors call `source`.
MovementFile parse_movement(std::string bytes, const std::string& source, std::uint32_t dimensions,
                            Remarks& remarks);

/// CSV that reads back to the same points.
std::string movement_csv(std::span<const Track> tracks);

} // namespace covey
