#include "cli/output/junit.hpp"

#include <map>

#include <fmt/core.h>

#include "util/encoding.hpp"

namespace covey {
namespace {

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char letter : valid_utf8(text)) {
    if (std::string_view{"<>&\"\n\t"}.find(letter) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      escaped += static_cast<unsigned char>(letter) < ' ' ? '?' : letter; // XML cannot hold those.
    }
  }
  return escaped;
}

/// The element that a test gets; none if it passed. A run that was cut short decides only its
/// cause.
std::string_view fate_of(std::string_view test, const Verdict& verdict) {
  if (!verdict.by_the_rules()) {
    return test == "goal" ? "error" : "skipped";
  }
  if (verdict.violation && verdict.violation->expectation == "checker") { // It has the last word.
    return test == "expect.checker" ? "failure" : "";
  }
  if (verdict.violation) {
    return test.ends_with(verdict.violation->expectation) ? "failure" : "skipped";
  }
  if (verdict.outcome == Outcome::step_limit &&
      (test == "goal" || test == "expect.consensus_by" || test == "expect.checker")) {
    return test == "goal" ? "failure" : "skipped";
  }
  return "";
}

} // namespace

std::string to_junit(const Scenario& scenario, const RunSummary& summary,
                     const std::string& repeat) {
  std::vector<std::string_view> tests{"goal", "finite"};
  const Expectations& expect = scenario.expect;
  for (const auto& [test, wanted] :
       {std::pair{"expect.state_within", expect.state_within.has_value()},
        {"expect.consensus_by", expect.consensus_by.has_value()},
        {"expect.never_falls", expect.never_falls},
        {"expect.never_rises", expect.never_rises},
        {"expect.stays_settled", expect.stays_settled},
        {"expect.checker", expect.checker.has_value()}}) {
    if (wanted) {
      tests.emplace_back(test);
    }
  }
  const Verdict& verdict = summary.result.verdict;
  const std::string name = xml_text(scenario.name);
  std::map<std::string_view, int> counts;
  std::string cases;
  for (const std::string_view test : tests) {
    const std::string_view fate = fate_of(test, verdict);
    ++counts[fate];
    cases += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}">)", name, test,
                         test == "goal" ? summary.seconds : 0);
    if (fate == "skipped") {
      cases += R"(<skipped message="the run ended first"/>)";
    } else if (!fate.empty()) {
      cases += fmt::format(R"(<{0} type="{1}" message="{2}">{2}{3}</{0}>)", fate,
                           name_of(verdict.outcome), xml_text(verdict.reason),
                           xml_text(repeat.empty() ? "" : "\nRepeat with: " + repeat));
    }
    cases += "</testcase>\n";
  }
  return fmt::format(R"({} version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="{}" tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3f}">
{}    <system-out>{}</system-out>
  </testsuite>
</testsuites>
)",
                     junit_magic, name, tests.size(), counts["failure"], counts["error"],
                     counts["skipped"], summary.seconds, cases, xml_text(summary.to_text()));
}

} // namespace covey
