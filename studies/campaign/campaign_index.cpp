#include "studies/campaign/campaign_index.hpp"

#include "report/page.hpp"
#include "studies/campaign/campaign_folder.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <filesystem>
#include <ranges>

namespace covey {
namespace {

std::string failure_row(const CampaignFailure& failure) {
  const auto link = [](const std::string& path, std::string_view text) {
    return fmt::format(R"(<a href="failures/{}">{}</a>)",
                       html_text(std::filesystem::path{path}.filename().string()), text);
  };
  const std::string page = page_path_of(failure.saved.path);
  const std::string id = html_text(failure.saved.id);
  return fmt::format(
      R"(<tr><td><code>{}</code></td><td class="{}">{}</td><td class="sentence">{} ({})</td><td class="number">{}</td><td>{}</td><td>{}</td></tr>)"
      "\n",
      std::filesystem::exists(page) ? link(page, id) : id, failure.counts() ? "bad" : "",
      failure.state(), html_text(failure.saved.sentence), link(failure.saved.path, "scenario"),
      failure.tally.times, html_text(failure.tally.first_date), html_text(failure.tally.last_date));
}

std::string failures_section(const std::vector<CampaignFailure>& failures) {
  if (failures.empty()) {
    return "<p>Nothing has failed.</p>\n";
  }
  std::string rows;
  for (const CampaignFailure& failure : std::views::reverse(failures)) {
    rows += failure_row(failure);
  }
  return fmt::format(
      R"(<table id="failures"><tr><th>ID</th><th>Last night</th><th>What broke</th><th class="number">Runs</th><th>Since</th><th>Last seen</th></tr>)"
      "\n{}</table>\n<p>A failure that did not show may not be fixed. <code>covey retest</code> "
      "tells.</p>\n",
      rows);
}

std::string properties_section(const CampaignRecord& record,
                               const std::vector<PropertyTally>& tonight) {
  std::string rows;
  for (const PropertyTally& tally : record.properties) {
    const auto now = std::ranges::find(tonight, tally.name, &PropertyTally::name);
    const bool is_bad = now != tonight.end() && (now->broke > 0 || now->is_unmet());
    rows += fmt::format(
        R"(<tr><td class="sentence"><code>{}</code></td><td class="{}">{}</td><td class="number">{}</td><td class="number">{}</td><td class="number">{}</td></tr>)"
        "\n",
        html_text(tally.name), is_bad ? "bad" : "",
        now == tonight.end() ? "not seen"
        : now->broke > 0     ? "broke"
        : now->held > 0      ? "held"
                             : "never reached",
        tally.held, tally.broke, tally.unreached);
  }
  return fmt::format(
      "<p>The figures count runs, over all nights. A run that ends early, or has no line to judge, "
      "has not reached a property.</p>\n"
      R"(<table id="properties"><tr><th>Property</th><th>Last night</th><th class="number">Held</th><th class="number">Broke</th><th class="number">Not reached</th></tr>)"
      "\n{}</table>\n",
      rows);
}

std::string nights_section(const CampaignRecord& record) {
  const std::uint64_t most = std::max<std::uint64_t>(
      std::ranges::max(record.nights, {}, &CampaignRecord::Night::reach).reach, 1);
  std::string rows;
  for (const CampaignRecord::Night& night : std::views::reverse(record.nights)) {
    rows += fmt::format(
        R"(<tr><td>{0}</td><td class="number">{1}</td><td class="number">{2}</td><td class="number">{3}</td><td><meter max="{4}" value="{3}"></meter></td></tr>)"
        "\n",
        html_text(night.date), night.runs, night.new_failures, night.reach, most);
  }
  return fmt::format(
      "<p>The reach counts the kinds of message, printed line and situation that any run has "
      "shown. While it grows, more runs may find more.</p>\n"
      R"(<table id="nights"><tr><th>Night</th><th class="number">Runs</th><th class="number">New failures</th><th class="number">Reach</th><th></th></tr>)"
      "\n{}</table>\n",
      rows);
}

} // namespace

std::string campaign_index(const CampaignRecord& record,
                           const std::vector<CampaignFailure>& failures,
                           const std::vector<PropertyTally>& tonight) {
  return make_plain_page(
      fmt::format("The campaign of {}", record.scenario),
      fmt::format(
          "<p>{} in {}.</p>\n<h2>Failures</h2>\n{}<h2>Properties</h2>\n{}<h2>Nights</h2>\n{}",
          counted(failures.size(), "failure"), counted(record.runs, "run"),
          failures_section(failures), properties_section(record, tonight), nights_section(record)));
}

} // namespace covey
