#include "studies/sweep/study.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <zlib.h>

#include "config/overrides.hpp"
#include "config/scenario_writer.hpp"
#include "config/service_loader.hpp"
#include "model/table_columns.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::size_t count_variants(const std::vector<Axis>& axes) {
  std::size_t count = 1;
  for (auto axis = axes.begin(); axis != axes.end(); ++axis) {
    for (auto later = axis + 1; later != axes.end(); ++later) {
      if ((axis->key + ".").starts_with(later->key + ".")) {
        throw InputError(fmt::format(
            "--vary {} would overwrite --vary {}; {}", excerpt(later->key), excerpt(axis->key),
            axis->key == later->key ? "give all its values in one, with commas"
                                    : "vary the shorter key first"));
      }
    }
    count *= axis->values.size();
    if (count > limits::sweep_variants) {
      throw InputError(fmt::format("the --vary options make more than {} cells; use fewer values",
                                   limits::sweep_variants));
    }
  }
  return count;
}

/// Variants mostly have the same map, which may be large.
void share_map(Scenario& scenario, const std::vector<Variant>& earlier) {
  const auto same =
      std::ranges::find_if(earlier.rbegin(), earlier.rend(), [&](const Variant& other) {
        return *other.scenario.grid == *scenario.grid;
      });
  if (same != earlier.rend()) {
    scenario.grid = same->scenario.grid;
    if (*same->scenario.start_pool == *scenario.start_pool) {
      scenario.start_pool = same->scenario.start_pool;
    }
  }
}

/// The same goes for their movement.
void share_tracks(Scenario& scenario, const Scenario& last) {
  for (std::size_t i = 0; i < std::min(scenario.groups.size(), last.groups.size()); ++i) {
    std::shared_ptr<const Tracks>& own = scenario.groups[i].mobility.tracks;
    const std::shared_ptr<const Tracks>& other = last.groups[i].mobility.tracks;
    own = own && other && *own == *other ? other : own;
  }
}

} // namespace

Study read_study(const Node& base, const std::string& path, const std::vector<Axis>& axes) {
  const std::size_t count = count_variants(axes);
  Study study;
  ServiceLoader loader;
  std::ranges::transform(axes, std::back_inserter(study.keys), &Axis::key);
  for (std::size_t index = 0; index < count; ++index) {
    Node root = base;
    Variant variant;
    std::size_t stride = count;
    for (const Axis& axis : axes) {
      stride /= axis.values.size();
      variant.values.push_back(axis.values[index / stride % axis.values.size()]);
      apply_override(root, axis.key + "=" + variant.values.back(), "--vary");
    }
    CheckedScenario checked = read_scenario(root, path, loader);
    study.remarks.merge(checked.remarks);
    variant.scenario = std::move(checked.scenario);
    share_map(variant.scenario, study.variants);
    if (index > 0) {
      share_tracks(variant.scenario, study.variants.back().scenario);
    }
    study.variants.push_back(std::move(variant));
  }
  study.first_seed = study.variants.front().scenario.seed;
  return study;
}

std::uint32_t fingerprint(const Scenario& scenario) {
  Scenario bare = scenario;
  bare.seed = 0;
  for (Group& group : bare.groups) {
    if (group.program) {
      group.program->folder.clear();
    }
  }
  if (bare.expect.checker) {
    bare.expect.checker->folder.clear();
  }
  Scenario::each_python_function(
      bare, [](const std::string&, ExecCommand& name) { name.folder.clear(); });
  const std::string text = to_yaml(bare, true);
  return static_cast<std::uint32_t>(
      crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size()));
}

std::vector<std::string> metric_columns_of(const Scenario& scenario) {
  std::vector<std::string> columns;
  for (const auto& [name, metric] : scenario.metrics) {
    columns.push_back(metric.is_latency() ? name + std::string{samples_suffix} : name);
    for (const std::string_view figure :
         std::span{latency_figures}.first(metric.is_latency() ? latency_figures.size() : 0)) {
      columns.push_back(fmt::format("{}.{}", name, figure));
    }
  }
  for (std::size_t index = 0; index < scenario.expect.sometimes.size(); ++index) {
    columns.push_back(sometimes_column(index));
  }
  return columns;
}

void BatchResult::add(const RunRecord& record, RunExtras more) {
  records.push_back(record);
  if (record.outcome == Outcome::error && error.empty()) {
    error = more.reason;
  }
  std::ranges::replace(more.reason, '\n', ' ');
  more.reason = printable(more.reason, table::reason_bytes);
  extras.push_back(std::move(more));
}

} // namespace covey
