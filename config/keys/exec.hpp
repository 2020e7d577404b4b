#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// A list of words, which no shell splits.
ValueType<std::vector<std::string>> words_type();

/// `{exec: [WORD, ...], folder: PATH}`. The folder that it gives is absolute.
ValueType<ExecCommand> exec_type();

/// That, or `{python: ...}`.
ValueType<ExecCommand> exec_or_python_type();

/// Reads either outside a scenario, with its folder counted from the working folder.
ExecCommand read_exec(const Value& value);

/// Text that a program can be given.
ValueType<std::string> argument_type();

/// A folder that counts from the scenario's.
std::string absolute_folder(const std::string& folder, const ReadContext& context);

/// The same for a program, as the check of its section.
void make_folder_absolute(const Value& value, ExecCommand& program, ReadContext& context);

} // namespace covey
