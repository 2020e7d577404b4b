#include "model/world/sdk_assertion.hpp"

#include "util/exact_json.hpp"
#include "util/json.hpp"
#include "util/text.hpp"
#include <fmt/format.h>

namespace covey {
namespace {

std::string place_in(const Json& location) {
  const std::string file = location.is_object() ? location.value("file", "") : "";
  const int line = file.empty() ? 0 : location.value("begin_line", 0);
  return file.substr(file.rfind('/') + 1) + (line > 0 ? fmt::format(":{}", line) : "");
}

} // namespace

SdkAssertion SdkAssertion::parse(std::string_view line) try {
  const Json all = parse_exact_json(line).value_or(Json{});
  if (!all.is_object() || all.size() != 1) {
    return {};
  }
  if (!all.contains("antithesis_assert")) { // An event has a name of the program's choice.
    return {Meaning::other};
  }
  const Json& fields = all.front();
  const std::string type = fields.at("assert_type");
  const bool must_hit = fields.at("must_hit");
  const bool is_always = type == "always";
  const bool is_sometimes = type == "sometimes";
  if (!is_always && !is_sometimes && type != "reachability") {
    return {};
  }
  const bool is_good = is_always || is_sometimes ? fields.at("condition").get<bool>() : must_hit;
  const std::string kind = is_sometimes ? type
                           : is_always  ? (must_hit ? type : "always_or_unreachable")
                           : must_hit   ? "reachable"
                                        : "unreachable";
  const Json details = fields.value("details", Json{});
  return {.meaning = !fields.at("hit").get<bool>() ? Meaning::declared
                     : is_good                     ? Meaning::held
                     : is_sometimes                ? Meaning::missed
                                                   : Meaning::broke,
          .name =
              fmt::format("{} '{}'", kind, printable(fields.at("message").get<std::string>(), 200)),
          .must_be_reached = must_hit,
          .place = printable(place_in(fields.value("location", Json{})), 100),
          .details = details.empty() ? "" : printable(json_text(details, JsonStyle::spaced), 300)};
} catch (const Json::exception&) {
  return {};
}

std::string SdkAssertion::clause() const {
  return fmt::format("{} the assertion {}{}{}",
                     meaning == Meaning::broke  ? "broke"
                     : meaning == Meaning::held ? "met"
                                                : "did not meet",
                     name, place.empty() ? "" : " (" + place + ")",
                     details.empty() ? "" : ", with " + details);
}

} // namespace covey
