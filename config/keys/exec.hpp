#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// A list of words, which no shell splits.
ValueType<std::vector<std::string>> words_type();

/// `{exec: [WORD, ...], folder: PATH}`. The folder that it gives is absolute.
ValueType<ExecCommand> exec_type();

/// Reads one outside a scenario, with its folder counted from the working folder.
ExecCommand read_exec(const Value& value);

} // namespace covey
