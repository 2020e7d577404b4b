#include "config/keys/python.hpp"

#include <filesystem>

#include "config/keys/exec.hpp"

namespace covey {

namespace {

void read_python_name(const Value& value, ExecCommand& name, ReadContext& context) {
  constexpr std::string_view wanted = R"(a file and a name in it, as in "raft.py:Raft")";
  if (value.is_list() || value.is_map()) {
    value.refuse(wanted);
  }
  name.command = {argument_type().read(value, context)};
  name.is_python = true;
  if (value.text().find(':') == std::string::npos || name.source().empty() || name.name().empty() ||
      name.name().find_first_of(" ()/") != std::string::npos) {
    value.refuse(wanted);
  }
}

const Section<ExecCommand>& python_keys() {
  static const Section<ExecCommand> keys{
      {
          {{.name = "python",
            .example = R"("raft.py:Raft")",
            .help = "A Python file or module, a colon, and a class or function in it"},
           {{"type", "string"}, {"pattern", ".:."}},
           read_python_name,
           [](const ExecCommand& name) { return text_node(name.command.front()); }},
          key(&ExecCommand::folder, text_type(),
              {.name = "folder",
               .fallback = "''",
               .help = "Where it is looked for, counted from the scenario's folder"}),
      },
      make_folder_absolute};
  return keys;
}

} // namespace

ValueType<ExecCommand> python_type() { return section_type(python_keys()); }

void require_python_file(const Value& value, const ExecCommand& name, const ReadContext& context) {
  const std::filesystem::path file = std::filesystem::path{name.folder} / name.source();
  if (std::error_code ignored; !context.stored && file.extension() == ".py" &&
                               !std::filesystem::is_regular_file(file, ignored)) {
    value.fail(fmt::format("names the file {}, which is not there; a path counts from the "
                           "scenario's folder",
                           printable(file.lexically_normal().string(), 300)));
  }
}

ValueType<SwarmFunction> function_type(std::function<std::vector<std::string_view>()> names,
                                       std::string_view adder) {
  const auto read = [names = std::move(names), adder](const Value& value, ReadContext& context) {
    if (value.is_map()) {
      const ExecCommand python = python_type().read(value, context);
      require_python_file(value, python, context);
      return SwarmFunction{python.name(), python};
    }
    // A trace may come from a program with other functions.
    if (std::ranges::count(names(), value.text()) == 0 && !context.stored) {
      value.fail(fmt::format("must be a Python function, as in {{python: \"check.py:name\"}}, or a "
                             "C++ one that this program has registered with {}; {}",
                             adder,
                             names().empty() ? "it has none" : suggestion(value.text(), names())));
    }
    return SwarmFunction{value.text()};
  };
  return {read,
          [](const SwarmFunction& function) {
            return function.python ? python_type().write(*function.python)
                                   : text_node(function.name);
          },
          any_of_schema({{{"type", "string"}}, python_type().schema})};
}

} // namespace covey
