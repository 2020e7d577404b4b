#include "studies/campaign/campaign_record.hpp"

#include "util/errors.hpp"
#include <fmt/format.h>

namespace covey {
namespace {

/// Spreads the outer levels of a value over lines.
std::string spread(const Json& value, int levels, const std::string& indent = "") {
  if (levels == 0 || !value.is_structured() || value.empty()) {
    return json_text(value);
  }
  std::vector<std::string> lines;
  for (const auto& [key, item] : value.items()) {
    lines.push_back(
        fmt::format("{}  {}{}", indent, value.is_object() ? json_text(key) + ": " : "",
                    spread(item, key == "learned" ? levels : levels - 1, indent + "  ")));
  }
  return fmt::format("{}\n{}\n{}{}", value.is_object() ? '{' : '[', fmt::join(lines, ",\n"), indent,
                     value.is_object() ? '}' : ']');
}

} // namespace

void refuse_campaign_record(const std::string& path, const std::exception& cause) {
  const std::string_view why = cause.what();
  throw InputError(fmt::format("{}: is damaged, as by a merge ({}); take one side's whole file, or "
                               "delete it, which keeps the failures",
                               path, why.substr(why.find("] ") + 2, 200)));
}

std::string CampaignRecord::text() const {
  Json failures = Json::object();
  for (const auto& [id, tally] : tallies) {
    failures[id] =
        json_object("first_date", tally.first_date, "last_date", tally.last_date, "first_run",
                    tally.first_run, "last_run", tally.last_run, "times", tally.times);
  }
  const Json all_nights = json_list(nights, [](const Night& night) {
    return json_object("date", night.date, "runs", night.runs, "reach", night.reach, "new_failures",
                       night.new_failures);
  });
  const Json counts =
      json_list(properties, [](const PropertyTally& tally) { return json_of(tally); });
  return spread(json_object("covey_campaign", campaign_version, "scenario", scenario, "runs", runs,
                            "nights", all_nights, "failures", failures, "properties", counts,
                            "learned", learned),
                2) +
         "\n";
}

CampaignRecord CampaignRecord::parse(const std::string& text, const std::string& path) try {
  const Json all = Json::parse(text);
  if (const std::uint64_t version = all.at("covey_campaign"); version > campaign_version) {
    throw InputError(fmt::format(
        "{}: has campaign format {}, but this release reads formats up to {}; upgrade Covey", path,
        version, campaign_version));
  }
  CampaignRecord record{.scenario = all.at("scenario"), .runs = all.at("runs")};
  record.learned = all.at("learned");
  for (const Json& night : all.at("nights")) {
    record.nights.push_back(
        {night.at("date"), night.at("runs"), night.at("reach"), night.at("new_failures")});
  }
  for (const auto& [id, tally] : all.at("failures").items()) {
    record.tallies[id] = {tally.at("first_date"), tally.at("last_date"), tally.at("first_run"),
                          tally.at("last_run"), tally.at("times")};
  }
  for (const Json& tally : all.at("properties")) {
    record.properties.push_back(
        {tally.at("name"), false, tally.at("held"), tally.at("broke"), tally.at("unreached")});
  }
  return record;
} catch (const Json::exception& error) {
  refuse_campaign_record(path, error);
}

} // namespace covey
