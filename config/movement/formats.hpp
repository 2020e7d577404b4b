#pragma once

#include "config/movement/movement_text.hpp"

namespace covey {

/// Each gives the nodes in rising order, and throws `InputError`.

Tracks read_ns2(MovementText text);

/// `dimensions` is 2 or 3, or 0 if the content must tell.
Tracks read_bonnmotion(MovementText text, std::uint32_t dimensions);

Tracks read_csv_movement(MovementText text);

/// Whether the first line, or the comment before it, names all the columns of a CSV file.
bool has_csv_header(MovementText text);

} // namespace covey
