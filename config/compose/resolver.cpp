#include "config/compose/resolver.hpp"

#include <filesystem>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>

#include "config/yaml/parser.hpp"
#include "process/captured_command.hpp"
#include "util/errors.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// Compose writes each $ twice, so that it could read its own output.
void restore_dollars(Node& node) {
  boost::replace_all(node.text, "$$", "$");
  std::ranges::for_each(node.items, restore_dollars);
}

Words compose_program() {
  static const Words found = [] {
    return try_captured({"docker", "compose", "version"}).ok ? Words{"docker", "compose"}
                                                             : Words{"docker-compose"};
  }();
  return found;
}

} // namespace

std::string compose_command() { return shell_line(compose_program()); }

Node resolve_compose_file(const std::string& path, Remarks& remarks) {
  const std::filesystem::path file{path};
  Words words = compose_program();
  words.insert(words.end(), {"--file", path});
  const bool has_usual_name = file.stem() == "compose" || file.stem() == "docker-compose";
  for (const char* name : {"compose.override.yml", "compose.override.yaml",
                           "docker-compose.override.yml", "docker-compose.override.yaml"}) {
    if (has_usual_name && exists(file.parent_path() / name)) { // As `up` would add it.
      words.insert(words.end(), {"--file", file.parent_path() / name});
      break;
    }
  }
  words.emplace_back("config");
  CommandReply reply;
  try {
    reply = run_captured(words, {"PYTHONIOENCODING=utf-8"});
  } catch (const std::system_error&) {
    throw InputError(
        fmt::format("{}: Compose resolves such a file, and there is neither `docker compose` nor "
                    "`docker-compose`; install one, which needs no engine for this",
                    path));
  }
  if (!reply.ok) {
    std::string why;
    for (const std::string_view line : split(reply.complaint, '\n')) {
      why += "\n  " + printable(line, 400);
    }
    throw InputError(fmt::format("{}: Compose refuses it; correct it until `{} config` takes it, "
                                 "or install a newer Compose{}",
                                 path, compose_command(), why));
  }
  for (const std::string_view line : split(reply.complaint, '\n')) {
    if (line.find("variable is not set") != std::string_view::npos) {
      remarks.warnings.push_back(fmt::format("{}: Compose says: {}", path, printable(line, 400)));
    }
  }
  Node root = parse_yaml(reply.out, path + " (as Compose resolves it)");
  restore_dollars(root);
  return root;
}

std::optional<std::vector<std::string>> split_command(std::string_view line) {
  std::vector<std::string> words;
  bool is_in_word = false;
  char quote = 0;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char letter = line[at];
    if (quote == 0 && std::isspace(static_cast<unsigned char>(letter)) != 0) {
      is_in_word = false;
      continue;
    }
    if (!is_in_word) {
      words.emplace_back();
      is_in_word = true;
    }
    const char next = at + 1 < line.size() ? line[at + 1] : '\0';
    if (letter == '\\' && next != 0 &&
        (quote == 0 || (quote == '"' && (next == '"' || next == '\\')))) {
      words.back() += line[++at];
    } else if (quote != 0 ? letter == quote : letter == '"' || letter == '\'') {
      quote = quote != 0 ? '\0' : letter;
    } else {
      words.back() += letter;
    }
  }
  return quote == 0 ? std::optional{words} : std::nullopt;
}

} // namespace covey
