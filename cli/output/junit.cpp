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

struct JUnitTest {
  std::string name;
  std::string fate; ///< As from `fate_of`.
  std::string type;
  std::string message;
  std::string repeat;
};

struct Suite {
  std::string name;
  double seconds = 0; ///< They count for the first test.
  std::string output;
  std::vector<JUnitTest> tests;
  std::vector<std::string> warnings;
};

std::string to_xml(const Suite& tests) {
  const auto seconds = [&](bool spent) { return fmt::format("{:.3f}", spent ? tests.seconds : 0); };
  pugi::xml_document document;
  set_attributes(document.append_child(pugi::node_declaration),
                 {{"version", "1.0"}, {"encoding", "UTF-8"}});
  pugi::xml_node suite = document.append_child("testsuites").append_child("testsuite");
  std::map<std::string, int> counts;
  for (const JUnitTest& test : tests.tests) {
    pugi::xml_node test_case = suite.append_child("testcase");
    set_attributes(
        test_case,
        {{"classname", tests.name}, {"name", test.name}, {"time", seconds(counts.empty())}});
    ++counts[test.fate];
    if (test.fate == "skipped") {
      set_attributes(test_case.append_child("skipped"), {{"message", test.message}});
    } else if (!test.fate.empty()) {
      const pugi::xml_node failure = test_case.append_child(test.fate.c_str());
      set_attributes(failure, {{"type", test.type}, {"message", test.message}});
      failure.text() =
          xml_text(test.message + (test.repeat.empty() ? "" : "\nRepeat with: " + test.repeat))
              .c_str();
    }
  }
  set_attributes(suite, {{"name", tests.name},
                         {"tests", fmt::to_string(tests.tests.size())},
                         {"failures", fmt::to_string(counts["failure"])},
                         {"errors", fmt::to_string(counts["error"])},
                         {"skipped", fmt::to_string(counts["skipped"])},
                         {"time", seconds(true)}});
  suite.append_child("system-out").text() = xml_text(tests.output).c_str();
  if (!tests.warnings.empty()) {
    suite.append_child("system-err").text() =
        xml_text(fmt::format("{}\n", fmt::join(tests.warnings, "\n"))).c_str();
  }
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

/// An assertion is a test of its own. One that a run has not reached has not passed.
void add_property(const Property& property, const RunSummary& summary, Suite& suite) {
  const Verdict& verdict = summary.result.verdict;
  if (property.expectation == assertion_expectation) {
    suite.tests.push_back({property.name, property.state == Property::State::broke ? "failure" : "",
                           "violation", verdict.reason, summary.repeat});
  }
  JUnitTest& test =
      property.expectation == assertion_expectation
          ? suite.tests.back()
          : *std::ranges::find(suite.tests, "expect." + property.expectation, &JUnitTest::name);
  if (property.state == Property::State::unreached && test.fate.empty()) {
    test.fate = "skipped";
    test.message = "this run did not reach " + property.name;
  }
}

/// A test for each thing that some run must reach, and for each rule that none has.
void add_goals(const HuntSummary& summary, Suite& suite) {
  for (const PropertyTally& tally : summary.properties()) {
    if (tally.is_goal) {
      suite.tests.push_back({tally.name,
                             !tally.is_unmet()        ? ""
                             : summary.judges_goals() ? "failure"
                                                      : "skipped",
                             "unmet", tally.unmet_text()});
    } else if (tally.is_quoted() && !tally.was_reached()) {
      suite.tests.push_back({tally.name, "skipped", "", tally.unmet_text()});
    }
  }
}

JUnitTest search_test(const HuntSummary& summary) {
  return {.name = "hunt",
          .fate = summary.interrupted || summary.stats.runs == 0 ? "skipped" : "",
          .message = "the run ended first"};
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
  std::ranges::copy(expectation_names(scenario), std::back_inserter(tests));
  const Verdict& verdict = summary.result.verdict;
  Suite suite{scenario.name, summary.seconds, summary.to_text(), {}, warnings_of(summary.result)};
  for (const std::string& test : tests) {
    const std::string fate{fate_of(test, verdict)};
    suite.tests.push_back({test, fate, std::string{name_of(verdict.outcome)},
                           fate == "skipped" ? "the run ended first" : verdict.reason,
                           summary.repeat});
  }
  for (const Property& property : summary.result.properties()) {
    add_property(property, summary, suite);
  }
  if (const std::vector<std::string> idle = unfired_faults(summary.result);
      !idle.empty() && is_success(verdict.outcome)) {
    suite.tests.push_back(
        {.name = "faults", .fate = "skipped", .message = fmt::to_string(fmt::join(idle, "; "))});
  }
  return to_xml(suite);
}

std::string to_junit(const HuntSummary& summary) {
  const std::optional<Failure>& failure = summary.failure;
  const JUnitTest test =
      failure ? JUnitTest{"hunt", "failure", failure->result.name(),
                          failure_sentence(*failure, summary.scenario), summary.command}
              : search_test(summary);
  Suite suite{
      summary.scenario.name, summary.seconds, summary.to_text(), {test}, summary.warnings()};
  add_goals(summary, suite);
  return to_xml(suite);
}

std::string to_junit(const CampaignSummary& summary) {
  const HuntSummary& search = summary.search;
  Suite suite{search.scenario.name,
              search.seconds,
              summary.to_text(),
              {search_test(search)},
              search.warnings()};
  add_goals(search, suite);
  for (const CampaignFailure& failure : summary.failures) {
    const std::string prefix = failure.counts() ? "" : std::string{failure.state()} + ": ";
    suite.tests.push_back({failure.saved.id, failure.counts() ? "failure" : "skipped",
                           std::string{failure.state()}, prefix + failure.saved.sentence,
                           run_command_for(failure.saved)});
  }
  return to_xml(suite);
}

std::string to_junit(const RetestSummary& summary) {
  Suite suite{summary.name, summary.seconds, summary.to_text(), {}, summary.warnings()};
  for (const RetestSummary::One& one : summary.failures) {
    suite.tests.push_back({one.saved.id, one.verdict == Retest::Verdict::fixed ? "" : "failure",
                           std::string{one.verdict_text()}, one.reason, one.command});
  }
  return to_xml(suite);
}

std::string error_as_junit(const std::string& scenario, const std::string& test, double seconds,
                           const std::exception& error) {
  return to_xml({scenario, seconds, "", {{test, "error", "error", error.what()}}});
}

} // namespace covey
