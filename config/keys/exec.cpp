#include "config/keys/exec.hpp"

#include <filesystem>

#include "config/keys/python.hpp"

namespace covey {

namespace {

const Section<ExecCommand>& exec_keys() {
  static const Section<ExecCommand> keys{
      {
          key(&ExecCommand::command, words_type(),
              {.name = "exec",
               .example = "[python3, agent.py]",
               .help = "The program and its arguments"}),
          key(&ExecCommand::folder, text_type(),
              {.name = "folder",
               .fallback = "''",
               .help = "Where it starts, counted from the scenario's folder"}),
      },
      make_folder_absolute};
  return keys;
}

} // namespace

std::string absolute_folder(const std::string& folder, const ReadContext& context) {
  return (std::filesystem::current_path() / context.folder / folder).lexically_normal();
}

void make_folder_absolute(const Value& /*value*/, ExecCommand& program, ReadContext& context) {
  program.folder = absolute_folder(program.folder, context);
}

ValueType<std::string> argument_type() {
  ValueType<std::string> word = text_type();
  word.read = [](const Value& value, ReadContext&) {
    if (value.text().find('\0') != std::string::npos) {
      value.refuse("text without a null character");
    }
    return value.text();
  };
  return word;
}

ValueType<std::vector<std::string>> words_type() {
  return list_type(argument_type(),
                   "a list of words, as in [python3, agent.py], since no shell splits it");
}

ValueType<ExecCommand> exec_type() { return section_type(exec_keys()); }

ValueType<ExecCommand> exec_or_python_type() {
  return {[](const Value& value, ReadContext& context) {
            // With neither key, the error should suggest the nearer.
            value.fields({"exec", "python", "folder"});
            return (value.find("python") ? python_type() : exec_type()).read(value, context);
          },
          [](const ExecCommand& code) {
            return (code.is_python ? python_type() : exec_type()).write(code);
          },
          any_of_schema({exec_type().schema, python_type().schema})};
}

ExecCommand read_exec(const Value& value) {
  const Scenario none;
  Remarks remarks;
  ReadContext context{none, remarks};
  return exec_or_python_type().read(value, context);
}

} // namespace covey
