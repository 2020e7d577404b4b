#pragma once

#include "model/movement/mobility.hpp"
#include "util/remarks.hpp"

namespace covey {

/// What a scenario says of a file. Where it says nothing, the file must tell.
struct MovementOptions {
  std::uint32_t dimensions = 0; ///< For BonnMotion: 2 or 3.
  std::optional<TimeUnit> time_unit;
  std::optional<Coordinates> coordinates;
  bool heights = false;
};

struct MovementFile {
  std::string format;

  /// At least one, in seconds. Degrees are still degrees. A node that the file does not name has no
  /// name.
  Tracks tracks;

  std::optional<Coordinates> coordinates; ///< None if nothing has said which.
  bool knows_time_unit = false;
  bool has_heights = false; ///< They were asked for, and are there.

  bool is_log = false; ///< Its times count from a boot or from 1970.
  bool may_count_from_1970 =
      false; ///< The same if they are large. Released formats never do unasked.
};

/// Reads any format of docs/movement.md, also in gzip. Throws `InputError`.
MovementFile read_movement_file(const std::string& path, const MovementOptions& options,
                                Remarks& remarks);

/// The same for a file's bytes, which errors call `source`.
MovementFile parse_movement(std::string bytes, const std::string& source,
                            const MovementOptions& options, Remarks& remarks);

/// CSV that reads back to the same points.
std::string movement_csv(std::span<const Track> tracks, bool with_heights = false);

} // namespace covey
