#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "network/endpoint.hpp"

namespace covey {

enum class Exit : std::uint8_t {
  success = 0,
  failed = 1, ///< It ran, and the goal or an expectation failed.
  bad_input = 2,
  broken = 3,
  interrupted = 130,
};

struct Option {
  std::string_view name;
  std::string_view value; ///< What its value is called in the help. Empty for a switch.
  std::string_view help;
  bool repeatable = false;
  char letter = 0; ///< Its short form, if it has one.
};

class Arguments;

struct Subcommand {
  std::string_view name;
  std::string_view usage; ///< What follows the name.
  std::string_view summary;
  std::string_view operand; ///< The one that it needs, for the error. Empty if it takes none.
  bool more_operands = false;
  bool takes_command = false; ///< Whether words may follow "--".
  std::vector<Option> options;
  std::string_view examples;
  Exit (*run)(const Arguments&) = nullptr;
};

std::string help_for(const Subcommand& command);

/// A command's words, checked against its options. Everything here throws `InputError`.
class Arguments {
public:
  Arguments(const Subcommand& command, const std::vector<std::string>& words);

  const std::vector<std::string>& operands() const { return operands_; }
  /// The words after "--".
  const std::vector<std::string>& command() const { return command_; }

  bool has(std::string_view name) const { return values_.contains(name); }
  std::vector<std::string> all(std::string_view name) const;
  std::optional<std::string> text(std::string_view name) const;
  std::optional<std::uint64_t> whole(std::string_view name, std::uint64_t low,
                                     std::uint64_t high) const;

  /// Those options as a shell would need them, each after a blank.
  std::string as_typed(std::initializer_list<std::string_view> names) const;

  /// A number above 0 and below 1.
  std::optional<double> share(std::string_view name) const;

  /// Seconds, or a number with `ms`, `s` or `m`.
  std::optional<std::chrono::milliseconds> duration(std::string_view name) const;

  /// The index of the option's value in `words`; 0 if it is not given.
  std::size_t choice(std::string_view name, const std::vector<std::string_view>& words) const;

  /// An address to listen on. Beyond loopback it needs a key, or --insecure.
  std::optional<Endpoint> listener(std::string_view name, bool has_key) const;

  /// Fails if both options are given.
  void exclude(std::string_view first, std::string_view second) const;

  /// Fails if both options name the same file.
  void keep_apart(std::string_view first, std::string_view second) const;

  /// An address to connect to, which must be given.
  Endpoint target(std::string_view name) const;

private:
  std::optional<Endpoint> endpoint(std::string_view name) const;
  [[noreturn]] void refuse(std::string_view name, std::string_view wanted) const;

  std::map<std::string, std::vector<std::string>, std::less<>> values_;
  std::vector<std::string> operands_;
  std::vector<std::string> command_;
};

} // namespace covey
