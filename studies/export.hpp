#pragma once

#include <string>

#include "model/frame.hpp"

namespace covey {

/// A frame as one line of JSON.
std::string json_line(const Frame& frame);

/// The column names of `csv_rows`, as a line.
std::string csv_header(std::size_t features);

/// A frame as a line per agent.
std::string csv_rows(const Frame& frame);

} // namespace covey
