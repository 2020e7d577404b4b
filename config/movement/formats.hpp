#pragma once

#include "config/movement/movement_text.hpp"

namespace covey {

/// Each gives the nodes in rising order, and throws `InputError`.
Tracks read_ns2(MovementText text);

/// `dimensions` is 2 or 3, or 0 if the content must tell.
Tracks read_bonnmotion(MovementText text, std::uint32_t dimensions);

/// `header` stands in for one that the format lacks.
Tracks read_csv_movement(MovementText text, std::string_view header = {});

/// `bytes` are those of `text`.
Tracks read_gpx(const MovementText& text, std::string_view bytes);

/// Whether the first line, or the comment before it, names the columns of a CSV file.
bool has_csv_header(MovementText text);

/// Whether a BonnMotion file's first line says that it has heights.
bool is_marked_3d(MovementText text);

} // namespace covey
