#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "util/remarks.hpp"

namespace covey {

/// Keeps standard output for `print`. What other code writes there, such as a user's controller,
/// goes to standard error.
void reserve_output();

/// Where `print` writes, for a child whose output is the result.
int output_descriptor();

/// Writes a result to standard output. Throws `RunError` if that fails.
void print(std::string_view text);

/// Throws `RunError` unless all that was printed has been written.
void finish_output();

/// Writes to standard error as it is. A `Caller` gets none of it.
void print_error_text(std::string_view text);

/// These write one line to standard error.
void note(std::string_view text);
void warn(std::string_view text);
void complain(std::string_view text);
void complain_of_broken_runs(std::string_view text);

void print_remarks(const Remarks& remarks);

} // namespace covey
