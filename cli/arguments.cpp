#include "cli/arguments.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <sstream>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <fmt/format.h>

#include "util/durations.hpp"
#include "util/errors.hpp"
#include "util/numbers.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

namespace po = boost::program_options;

po::options_description describe(const Subcommand& command) {
  constexpr unsigned columns = 96;
  po::options_description description{"Options", columns};
  for (const Option& option : command.options) {
    const std::string name =
        std::string{option.name} + (option.letter == 0 ? "" : std::string{',', option.letter});
    const std::string help{option.help};
    if (option.value.empty()) {
      description.add_options()(name.c_str(), help.c_str());
    } else {
      description.add_options()(name.c_str(),
                                po::value<std::string>()->value_name(std::string{option.value}),
                                help.c_str());
    }
  }
  description.add_options()("help,h", "show this help");
  return description;
}

std::vector<po::option> parse(const Subcommand& command, const std::vector<std::string>& words) {
  // An abbreviation that works today would break with the next new option.
  constexpr int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
  try {
    return po::command_line_parser{words}.options(describe(command)).style(style).run().options;
  } catch (const po::unknown_option& error) {
    const std::string given = error.get_option_name().substr(0, error.get_option_name().find('='));
    std::vector<std::string> flags;
    flags.reserve(command.options.size());
    for (const Option& option : command.options) {
      flags.push_back(fmt::format("--{}", option.name));
    }
    throw InputError(fmt::format("`covey {}` has no option {}; {}", command.name, excerpt(given),
                                 suggestion(given, {flags.begin(), flags.end()})));
  } catch (const po::error& error) {
    throw InputError(fmt::format("{}; see `covey {} --help`", error.what(), command.name));
  }
}

} // namespace

std::string help_for(const Subcommand& command) {
  std::ostringstream options;
  options << describe(command);
  return fmt::format("{}.\n\nUsage: covey {} {}\n\n{}\nExamples:\n{}", command.summary,
                     command.name, command.usage, options.str(), command.examples);
}

Arguments::Arguments(const Subcommand& command, const std::vector<std::string>& words) {
  const auto dashes = command.takes_command ? std::ranges::find(words, "--") : words.end();
  if (dashes != words.end()) {
    command_.assign(dashes + 1, words.end());
    if (command_.empty()) {
      throw InputError("a command must follow --, as in -- python3 agent.py");
    }
  }
  for (const po::option& given : parse(command, {words.begin(), dashes})) {
    if (given.string_key.empty()) {
      operands_.insert(operands_.end(), given.value.begin(), given.value.end());
      continue;
    }
    if (given.original_tokens.size() > 1 && given.value.front().starts_with("--")) {
      throw InputError(fmt::format("--{} needs a value, and {} is another option; add one",
                                   given.string_key, excerpt(given.value.front())));
    }
    std::vector<std::string>& values = values_[given.string_key];
    values.insert(values.end(), given.value.begin(), given.value.end());
    const auto option = std::ranges::find(command.options, given.string_key, &Option::name);
    if (values.size() > 1 && !option->repeatable) {
      throw InputError(fmt::format("--{} is given twice; keep one", given.string_key));
    }
  }
  const std::size_t wanted = command.operand.empty() ? 0 : 1;
  if (!has("help") && operands_.size() < wanted) {
    throw InputError(fmt::format("`covey {0}` needs {1}; see `covey {0} --help`", command.name,
                                 command.operand));
  }
  if (operands_.size() > wanted && !command.more_operands) {
    throw InputError(fmt::format("`covey {0}` has no use for {1}; usage: covey {0} {2}",
                                 command.name, excerpt(operands_[wanted]), command.usage));
  }
}

std::vector<std::string> Arguments::all(std::string_view name) const {
  const auto found = values_.find(name);
  return found == values_.end() ? std::vector<std::string>{} : found->second;
}

std::optional<std::string> Arguments::text(std::string_view name) const {
  const std::vector<std::string> values = all(name);
  return values.empty() ? std::nullopt : std::optional{values.front()};
}

std::optional<std::uint64_t> Arguments::whole(std::string_view name, std::uint64_t low,
                                              std::uint64_t high) const {
  const std::optional<std::string> given = text(name);
  const std::optional<std::uint64_t> number =
      given ? parse_count(without_blanks(*given)) : std::nullopt;
  if (given && given->ends_with(".000")) {
    refuse(name, "a whole number without a thousands separator");
  }
  if (given && (!number || *number < low || *number > high)) {
    refuse(name, fmt::format("a whole number from {} to {}", low, high));
  }
  return number;
}

std::string Arguments::as_typed(std::initializer_list<std::string_view> names) const {
  std::string words;
  for (const std::string_view name : names) {
    for (const std::string& value : all(name)) {
      words += fmt::format(" --{} {}", name, shell_word(value));
    }
  }
  return words;
}

std::optional<double> Arguments::share(std::string_view name) const {
  const std::optional<std::string> given = text(name);
  const std::optional<double> number = given ? parse_number(without_blanks(*given)) : std::nullopt;
  if (given && (!number || *number <= 0 || *number >= 1)) {
    refuse(name, "a number above 0 and below 1, as in 0.95");
  }
  return number;
}

std::optional<std::chrono::milliseconds> Arguments::duration(std::string_view name) const {
  const std::optional<std::string> given = text(name);
  if (!given) {
    return std::nullopt;
  }
  const std::optional<std::chrono::milliseconds> time = parse_duration(*given);
  if (!time) {
    refuse(name, "a time from 1ms to a day, as in 250ms, 2s or 5m");
  }
  return time;
}

std::size_t Arguments::choice(std::string_view name,
                              const std::vector<std::string_view>& words) const {
  const std::string given = text(name).value_or(std::string{words.front()});
  const auto found = std::ranges::find(words, given);
  if (found == words.end()) {
    refuse(name, fmt::format("one of {}", fmt::join(words, ", ")));
  }
  return static_cast<std::size_t>(found - words.begin());
}

std::optional<Endpoint> Arguments::listener(std::string_view name, bool has_key) const {
  if (has_key && has("insecure")) {
    throw InputError("--insecure cannot be combined with keys; keep one of the two");
  }
  std::optional<Endpoint> address = endpoint(name);
  if (address && !address->is_loopback() && !has_key && !has("insecure")) {
    throw InputError(fmt::format("--{} {} would let anyone on that network in; add --keys from "
                                 "`covey keygen`, or --insecure if you trust the network",
                                 name, address->str()));
  }
  return address;
}

void Arguments::exclude(std::string_view first, std::string_view second) const {
  if (has(first) && has(second)) {
    throw InputError(
        fmt::format("--{} cannot be combined with --{}; keep one of the two", first, second));
  }
}

void Arguments::keep_apart(std::string_view first, std::string_view second) const {
  const auto place = [&](std::string_view name) {
    std::error_code ignored;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(*text(name), ignored),
                                             ignored);
  };
  if (has(first) && has(second) && place(first) == place(second)) {
    throw InputError(fmt::format("--{} and --{} name the same file; choose two", first, second));
  }
}

Endpoint Arguments::target(std::string_view name) const {
  const std::optional<Endpoint> address = endpoint(name);
  if (!address) {
    throw InputError(fmt::format("--{0} is missing; add it, as in --{0} tcp://HOST:PORT", name));
  }
  if (address->any_host() || address->port == "*") {
    refuse(name, "one host and port, as in tcp://127.0.0.1:7000");
  }
  return *address;
}

std::optional<Endpoint> Arguments::endpoint(std::string_view name) const {
  const std::optional<std::string> given = text(name);
  std::optional<Endpoint> address = given ? Endpoint::parse(*given) : std::nullopt;
  if (given && !address) {
    refuse(name, "a TCP address, as in tcp://127.0.0.1:7000");
  }
  return address;
}

void Arguments::refuse(std::string_view name, std::string_view wanted) const {
  throw InputError(
      fmt::format("--{} must be {}, not {}", name, wanted, excerpt(text(name).value_or(""))));
}

} // namespace covey
