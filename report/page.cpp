#include "report/page.hpp"

#include <algorithm>
#include <set>

#include "util/json.hpp"
#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>

#include "generated/web_files.hpp"
#include "report/report.hpp"
#include "util/encoding.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::string_view web_file(std::string_view name) {
  const auto found = std::ranges::find(generated::web, name, &generated::Files::value_type::first);
  if (found == generated::web.end()) {
    throw std::logic_error(fmt::format("{} is not embedded", name));
  }
  return found->second;
}

/// Appends a module after those that it imports, each once. As one script they need no `import`,
/// which therefore has to stand on one line.
void bundle(std::string_view name, std::set<std::string_view>& done, std::string& script) {
  if (!done.insert(name).second) {
    return;
  }
  for (const std::string_view line : split(web_file(name), '\n')) {
    if (line.starts_with("import ")) {
      const std::string_view rest = line.substr(line.find("\"./") + 3);
      bundle(rest.substr(0, rest.find('"')), done, script);
    } else {
      script.append(line) += '\n';
    }
  }
}

} // namespace

std::string make_page(std::string_view view, const Json& data) {
  const std::string entry = fmt::format("{}.js", view);
  std::set<std::string_view> done;
  std::string script;
  bundle(entry, done, script);
  std::string json = json_text(data);
  boost::replace_all(json, "<", "\\u003c"); // Nothing in a user's text may end the element.
  return fmt::format("{}\n<html lang=\"en\">\n<head>\n{}<style>\n{}</style>\n</head>\n{}"
                     "<script id=\"data\" type=\"application/json\">{}</script>\n"
                     "<script>\n{}</script>\n<script type=\"module\">\n{}</script>\n</html>\n",
                     report_magic, web_file("head.html"), web_file("style.css"),
                     web_file(fmt::format("{}.html", view)), json, web_file("chart.js"), script);
}

std::string make_plain_page(std::string_view title, std::string_view body) {
  return fmt::format(
      "{0}\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
      "content=\"width=device-width\">\n<title>{1}</title>\n<style>\n{2}</style>\n</"
      "head>\n<body>\n<h1>{1}</h1>\n{3}</body>\n</html>\n",
      report_magic, html_text(title), web_file("plain.css"), body);
}

std::string html_text(std::string_view text) {
  std::string safe = valid_utf8(text);
  for (const auto& [sign, entity] :
       {std::pair{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}}) {
    boost::replace_all(safe, sign, entity);
  }
  return safe;
}

} // namespace covey
