#include "cli/output/junit.hpp"

#include <map>
#include <sstream>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>
#include <pugixml.hpp>

#include "config/keys/goal.hpp"
#include "studies/hunt/sentence.hpp"
#include "studies/run/warnings.hpp"
#include "util/encoding.hpp"

namespace covey {
namespace {

/// XML 1.0 has no way to hold most control characters, U+FFFE or U+FFFF.
std::string xml_text(std::string_view raw) {
  std::string text = valid_utf8(raw);
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' && letter != '\n' && letter != '\t'; },
      '?');
  boost::replace_all(text, "\uFFFE", "?");
  boost::replace_all(text, "\uFFFF", "?");
  return text;
}

void set_attributes(pugi::xml_node node,
                    const std::vector<std::pair<const char*, std::string>>& attributes) {
  for (const auto& [name, value] : attributes) {
    node.append_attribute(name) = xml_text(value).c_str();
  }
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
    const std::string& broken = verdict.violation->expectation;
    return test == broken || test == "expect." + broken ? "failure" : "skipped";
  }
  if (verdict.outcome == Outcome::step_limit &&
      (test == "goal" || test == "expect.consensus_by" || test == "expect.checker")) {
    return test == "goal" ? "failure" : "skipped";
  }
  return "";
}

struct Suite {
  std::string name;
  double seconds = 0; ///< They count for the first test.
  std::string output;
  std::string failure_type;
  std::string reason;
  std::string repeat;
  std::vector<std::pair<std::string, std::string>> fates; ///< By test, as from `fate_of`.
  std::string warnings;
};

std::string to_xml(const Suite& tests) {
  const auto seconds = [&](bool spent) { return fmt::format("{:.3f}", spent ? tests.seconds : 0); };
  pugi::xml_document document;
  set_attributes(document.append_child(pugi::node_declaration),
                 {{"version", "1.0"}, {"encoding", "UTF-8"}});
  pugi::xml_node suite = document.append_child("testsuites").append_child("testsuite");
  std::map<std::string, int> counts;
  for (const auto& [test, fate] : tests.fates) {
    pugi::xml_node test_case = suite.append_child("testcase");
    set_attributes(test_case,
                   {{"classname", tests.name}, {"name", test}, {"time", seconds(counts.empty())}});
    ++counts[fate];
    if (fate == "skipped") {
      set_attributes(test_case.append_child("skipped"), {{"message", "the run ended first"}});
    } else if (!fate.empty()) {
      const pugi::xml_node failure = test_case.append_child(fate.c_str());
      set_attributes(failure, {{"type", tests.failure_type}, {"message", tests.reason}});
      failure.text() =
          xml_text(tests.reason + (tests.repeat.empty() ? "" : "\nRepeat with: " + tests.repeat))
              .c_str();
    }
  }
  set_attributes(suite, {{"name", tests.name},
                         {"tests", fmt::to_string(tests.fates.size())},
                         {"failures", fmt::to_string(counts["failure"])},
                         {"errors", fmt::to_string(counts["error"])},
                         {"skipped", fmt::to_string(counts["skipped"])},
                         {"time", seconds(true)}});
  suite.append_child("system-out").text() = xml_text(tests.output).c_str();
  if (!tests.warnings.empty()) {
    suite.append_child("system-err").text() = xml_text(tests.warnings).c_str();
  }
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

} // namespace

std::string to_junit(const Scenario& scenario, const RunSummary& summary) {
  std::vector<std::string> tests{"goal"};
  if (!scenario.features.empty()) {
    tests.emplace_back("finite");
  }
  if (!scenario.probes.empty()) {
    tests.emplace_back("probes");
  }
  const Node expect = expect_keys().write(scenario.expect);
  for (const auto& [key, value] : Value{expect, "expect"}.entries()) {
    if (key->text != "vars") {
      tests.push_back(value.name());
      continue;
    }
    for (const auto& [var, rules] : value.entries()) {
      std::ranges::transform(rules.entries(), std::back_inserter(tests),
                             [](const auto& rule) { return rule.second.name(); });
    }
  }
  const Verdict& verdict = summary.result.verdict;
  Suite suite{scenario.name,     summary.seconds,
              summary.to_text(), std::string{name_of(verdict.outcome)},
              verdict.reason,    summary.repeat};
  for (const std::string& test : tests) {
    suite.fates.emplace_back(test, fate_of(test, verdict));
  }
  for (const std::string& warning : warnings_of(summary.result)) {
    suite.warnings += warning + "\n";
  }
  return to_xml(suite);
}

std::string to_junit(const HuntSummary& summary) {
  const std::optional<Failure>& failure = summary.failure;
  return to_xml({summary.scenario.name,
                 summary.seconds,
                 summary.to_text(),
                 failure ? failure->result.name() : "",
                 failure ? failure_sentence(*failure, summary.scenario) : "",
                 summary.command,
                 {{"hunt", failure               ? "failure"
                           : summary.interrupted ? "skipped"
                                                 : ""}},
                 summary.limits_text()});
}

std::string to_junit(const HuntSummary& summary, const std::exception& error) {
  return to_xml(
      {summary.scenario.name, summary.seconds, "", "error", error.what(), "", {{"hunt", "error"}}});
}

} // namespace covey
