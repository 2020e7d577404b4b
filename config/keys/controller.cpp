#include "config/keys/controller.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "util/errors.hpp"

namespace covey {
namespace {

Param read_any_param(const Value& value) {
  if (value.is_flag()) {
    return value.flag();
  }
  if (value.is_map()) {
    Params entries;
    for (const Node& key : value.node().keys) {
      entries.emplace(key.text, read_any_param(value.find(key.text).value()));
    }
    return entries;
  }
  if (value.is_list()) {
    std::vector<Param> items;
    for (const Value& item : value.empty() ? std::vector<Value>{} : value.items("a list")) {
      items.push_back(read_any_param(item));
    }
    return items;
  }
  // What only looks like a number, such as 0,3 or 010, is an error here too.
  const std::string& text = value.node().text;
  const bool numeric =
      !value.node().quoted && text.find_first_not_of("0123456789,") == std::string::npos;
  return numeric || value.is_number() ? Param{value.number()} : Param{value.text()};
}

/// Reads a parameter as the type of its default.
Param read_param(const Value& value, const Param& fallback) {
  if (std::holds_alternative<bool>(fallback)) {
    return value.flag();
  }
  if (std::holds_alternative<double>(fallback)) {
    return value.number();
  }
  if (std::holds_alternative<std::string>(fallback)) {
    return value.text();
  }
  const bool map = std::holds_alternative<Params>(fallback);
  if (map ? !value.is_map() : !value.is_list()) {
    value.refuse(map ? "a map" : "a list");
  }
  return read_any_param(value);
}

void read_known_params(const Value& value, Params& params) {
  std::vector<std::string_view> names;
  for (const auto& [name, fallback] : params) {
    names.push_back(name);
  }
  const Fields fields = value.fields(names);
  for (auto& [name, param] : params) {
    if (const std::optional<Value> given = fields[name]) {
      param = read_param(*given, param);
    }
  }
}

std::vector<std::string> read_command(const Value& value) {
  std::vector<std::string> words;
  for (const Value& word :
       value.items("a list of words, as in [python3, agent.py], since no shell splits it")) {
    if (words.emplace_back(word.text()).find('\0') != std::string::npos) {
      word.refuse("text without a null character");
    }
  }
  return words;
}

const ControllerType& read_type(const std::optional<Value>& value, bool stored) {
  static const ControllerType foreign;
  if (value && (value->is_map() || (stored && find_controller(value->text()) == nullptr))) {
    return foreign;
  }
  if (value && (value->is_list() || value->node().text.find_first_of(" ./") != std::string::npos) &&
      find_controller(value->node().text) == nullptr) {
    value->refuse("a controller's name, or a program, as in {exec: [python3, agent.py]}");
  }
  std::vector<std::string_view> names;
  for (const ControllerType& type : controller_types()) {
    names.push_back(type.name);
  }
  try {
    return controller_types()[value ? value->choice(names) : 0];
  } catch (const InputError& error) {
    throw InputError(std::string{error.what()} +
                     " (a C++ controller is known only to the program that registers it)");
  }
}

} // namespace

const ControllerType& read_controller(const Fields& fields, std::uint32_t swarm,
                                      const Origin& origin, Group& group) {
  const std::optional<Value> controller = fields["controller"];
  const ControllerType& type = read_type(controller, origin.stored);
  if (controller && controller->is_map()) {
    group.controller = exec_controller;
    group.program = read_program(*controller, origin.folder);
  } else if (controller) {
    group.controller = controller->text();
  }
  const std::optional<Value> params = fields["params"];
  if (type.defaults) {
    group.params = type.defaults(swarm);
    if (params) {
      read_known_params(*params, group.params);
    }
  } else if (params && !params->empty()) {
    group.params = read_param(*params, Params{}).map();
  }
  return type;
}

void read_container(const Fields& fields, bool in_kernel, Group& group) {
  if (const std::optional<Value> image =
          in_kernel ? fields.need("image", "my-robot") : fields["image"]) {
    group.image = image->text();
    if (!is_image_name(group.image)) {
      image->refuse("the name of a Docker image, as in python:3.12-slim");
    }
  }
  if (const std::optional<Value> command = fields["command"]) {
    if (!in_kernel) {
      command->fail("is for a program with its own sockets, under radio.enforce: kernel; for a "
                    "controller, write controller: {exec: [...]}");
    }
    group.command = read_command(*command);
  }
  for (const std::string_view key : {"controller", "params"}) {
    if (const std::optional<Value> value = fields[key]; value && in_kernel) {
      value->fail("has no use under radio.enforce: kernel, where a group runs its image and "
                  "command; remove it");
    }
  }
  if (in_kernel) {
    group.controller.clear();
  }
}

bool is_image_name(std::string_view text) {
  return !text.empty() && std::isalnum(static_cast<unsigned char>(text.front())) != 0 &&
         std::ranges::all_of(text, [](unsigned char letter) {
           return std::isalnum(letter) != 0 ||
                  std::string_view{"._-/:@"}.find(static_cast<char>(letter)) !=
                      std::string_view::npos;
         });
}

ExecCommand read_program(const Value& value, const std::string& folder) {
  const Fields fields = value.fields({"exec", "folder"});
  ExecCommand program{read_command(fields.need("exec", "[python3, agent.py]"))};
  const std::optional<Value> given = fields["folder"];
  program.folder =
      (std::filesystem::current_path() / folder / (given ? given->text() : "")).lexically_normal();
  return program;
}

} // namespace covey
