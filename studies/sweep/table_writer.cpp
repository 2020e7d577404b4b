#include "studies/sweep/table_writer.hpp"

#include <filesystem>
#include <ranges>

#include <fmt/compile.h>
#include <fmt/format.h>

#include "model/table_columns.hpp"
#include "studies/sweep/table_fields.hpp"
#include "studies/sweep/table_reader.hpp"
#include "util/errors.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::string_view table_kind = "table of `covey sweep`";

constexpr std::string_view resume_remedy =
    "to resume, give the command that began it; or choose another --csv";

/// Each with a comma after it.
std::string csv_fields(const std::vector<std::string>& texts) {
  std::string fields;
  for (const std::string& text : texts) {
    fields += csv_field(text) + ',';
  }
  return fields;
}

std::string samples_field(const Latencies& latencies, const std::string& name) {
  const auto found = latencies.find(name);
  std::string field;
  for (const double sample : found == latencies.end() ? std::span<const double>{} : found->second) {
    field += (field.empty() ? "" : " ") + format_number(sample);
  }
  return field;
}

const std::string& plain_file(const std::string& path) {
  std::error_code ignored;
  if (path == "-" || (std::filesystem::exists(path, ignored) &&
                      !std::filesystem::is_regular_file(path, ignored))) {
    throw InputError(fmt::format("{}: is no plain file, which a table needs in order to be sorted "
                                 "and resumed; choose another name",
                                 path));
  }
  return path;
}

/// Never over a file of another kind.
void copy_table(const std::string& path, const std::string& copy) {
  { const OutputFile trial{copy, table_kind, looks_like_table}; }
  std::filesystem::copy_file(path, copy, std::filesystem::copy_options::overwrite_existing);
}

/// Without its line end, a last row may have lost a part of its last field.
bool next_whole_row(TableReader& reader, TableRow& row) {
  return reader.next(row) && !reader.at_end();
}

} // namespace

TableWriter::TableWriter(const std::string& path, const Study& study, std::set<std::string> metrics)
    : path_(path), study_(study), file_(plain_file(path), table_kind, looks_like_table),
      metrics_(std::move(metrics)) {
  for (const Variant& variant : study.variants) {
    const auto& [values, scenario] = variant;
    cells_.push_back({csv_field(scenario.name),
                      fmt::format("{}{},{}", csv_fields(values), scenario.agent_count(),
                                  scenario.grid->open_cells()),
                      fmt::format("{:08x}", fingerprint(scenario))});
    by_values_[values] = cells_.size() - 1; // An exact spelling wins.
    by_values_.emplace(plainly_spelled(values), cells_.size() - 1);
  }
}

std::string TableWriter::header() const {
  return fmt::format(
      "{},{}{}{}{}\n", fmt::join(std::span{table::columns}.first(table::after_keys), ","),
      csv_fields(study_.keys), fmt::join(std::span{table::columns}.subspan(table::after_keys), ","),
      metrics_.empty() ? "" : ",", fmt::join(metrics_, ","));
}

std::optional<std::string> TableWriter::resume(SweepResult& result) {
  std::string first_line;
  if (std::ifstream file{path_};
      std::getline(file, first_line).eof() && header().starts_with(first_line)) {
    return std::nullopt;
  }
  TableReader reader{path_};
  if (!reader.order_keys(study_.keys)) {
    reader.fail(fmt::format("this table varies other keys: [{}]; {}",
                            printable(fmt::to_string(fmt::join(reader.keys(), ", ")), 200),
                            resume_remedy));
  }
  if (std::ranges::any_of(study_.variants, [](const Variant& variant) {
        return variant.scenario.expect.checker.has_value();
      })) {
    std::ranges::copy(std::views::keys(reader.metric_columns()),
                      std::inserter(metrics_, metrics_.end()));
  }
  bool in_own_form = first_line + '\n' == header();
  size_ = header().size();
  std::string text;
  for (TableRow row; next_whole_row(reader, row); text.clear()) {
    const std::uint64_t variant = variant_of(row, reader);
    std::erase_if(row.extras.metrics,
                  [&](const auto& metric) { return !metrics_.contains(metric.first); });
    write_row(text, variant, row.seed, row.record, row.extras);
    if (!note(variant, row.seed - study_.first_seed, 1, text.size())) {
      reader.fail("this run is in the table twice; remove one of its rows");
    }
    in_own_form = in_own_form && reader.offset() == size_;
    result.variants[variant].tally.add(row.seed, row.record, row.extras);
  }
  if (in_own_form) {
    file_.keep(size_);
    return std::nullopt;
  }
  std::optional<std::string> copy = set_aside();
  copy_rows_from(copy.value_or(path_));
  return copy;
}

void TableWriter::copy_rows_from(const std::string& other) {
  TableReader reader{other};
  reader.order_keys(study_.keys);
  std::string text = header();
  file_.keep(0);
  extents_.clear();
  size_ = text.size();
  for (TableRow row; next_whole_row(reader, row);) {
    const std::size_t before = text.size();
    const std::uint64_t variant = variant_of(row, reader);
    write_row(text, variant, row.seed, row.record, row.extras);
    note(variant, row.seed - study_.first_seed, 1, text.size() - before);
    if (text.size() > limits::mebibyte) {
      file_.write(std::exchange(text, {}));
    }
  }
  file_.write(text);
}

void TableWriter::widen_for(const BatchResult& made) {
  const std::size_t before = metrics_.size();
  for (const RunExtras& extras : made.extras) {
    std::ranges::copy(std::views::keys(extras.metrics), std::inserter(metrics_, metrics_.end()));
  }
  if (metrics_.size() > 2 * limits::metrics + study_.variants.size()) {
    throw RunError(
        "the checker gives more and more metrics; let it give the same ones in each run");
  }
  if (metrics_.size() > before && size_ > 0) {
    const std::string draft = path_ + ".sorting";
    copy_table(path_, draft);
    copy_rows_from(draft);
    std::filesystem::remove(draft);
  }
}

std::uint64_t TableWriter::variant_of(const TableRow& row, const TableReader& reader) const {
  auto variant = by_values_.find(row.values);
  variant = variant == by_values_.end() ? by_values_.find(plainly_spelled(row.values)) : variant;
  const bool has_seed = row.seed - study_.first_seed < study_.runs;
  if (variant == by_values_.end() || !has_seed) {
    const std::string values =
        fmt::format("values are not in the sweep: {} = {}", fmt::join(study_.keys, ", "),
                    fmt::join(row.values, ", "));
    reader.fail(fmt::format("this run's {}; {}",
                            has_seed ? printable(values, 300) : "seed is not in the sweep",
                            resume_remedy));
  }
  if (row.fingerprint != cells_[variant->second].fingerprint) {
    reader.fail(
        fmt::format("this run is of another scenario, or it has changed since; {}", resume_remedy));
  }
  return variant->second;
}

void TableWriter::write_row(std::string& text, std::uint64_t variant, std::uint64_t seed,
                            const RunRecord& run, const RunExtras& extras) const {
  const CellFields& cell = cells_[variant];
  fmt::format_to(std::back_inserter(text), FMT_COMPILE("{},{},{},{},{},{},{},{},v{}-{},{}"),
                 cell.name, seed, name_of(run.outcome), run.steps, cell.middle, run.sent,
                 run.delivered, run.dropped, table::version, cell.fingerprint,
                 csv_field(extras.reason));
  for (const std::string& metric : metrics_) {
    const auto found = extras.metrics.find(metric);
    if (metric.ends_with(samples_suffix)) {
      (text += ',') += samples_field(extras.latencies, metric.substr(0, metric.find('.')));
      continue;
    }
    (text += ',') += found == extras.metrics.end() ? "" : format_number(found->second);
  }
  text += '\n';
}

std::optional<std::string> TableWriter::set_aside() const {
  namespace fs = std::filesystem;
  if (fs::is_empty(path_)) {
    return std::nullopt;
  }
  const std::string copy = path_ + ".old";
  copy_table(path_, copy);
  return copy;
}

std::deque<Batch> TableWriter::missing() const {
  std::deque<Batch> gaps;
  std::uint64_t next = 0;
  const auto fill_until = [&](std::uint64_t end) {
    for (; next < end; next += gaps.back().count) {
      const std::uint64_t first = next % study_.runs;
      gaps.push_back({next / study_.runs, first, std::min(end - next, study_.runs - first)});
    }
  };
  for (const auto& [place, extent] : extents_) {
    fill_until(place);
    next += extent.rows;
  }
  fill_until(study_.variants.size() * study_.runs);
  return gaps;
}

void TableWriter::append(const BatchResult& made) {
  widen_for(made);
  const Batch& batch = made.batch;
  std::string rows;
  for (std::size_t i = 0; i < made.records.size(); ++i) {
    write_row(rows, batch.variant, study_.first_seed + batch.first + i, made.records[i],
              made.extras[i]);
  }
  begin();
  file_.write(rows);
  note(batch.variant, batch.first, made.records.size(), rows.size());
}

void TableWriter::finish() {
  begin();
  file_.sync();
  if (extents_.size() > 1) {
    rewrite_in_order();
  }
}

bool TableWriter::note(std::uint64_t variant, std::uint64_t first, std::uint64_t rows,
                       std::uint64_t bytes) {
  const std::uint64_t place = variant * study_.runs + first;
  const std::uint64_t offset = std::exchange(size_, size_ + bytes);
  if (const auto after = extents_.upper_bound(place); after != extents_.begin()) {
    auto& [start, before] = *std::prev(after);
    if (start + before.rows > place) {
      return false;
    }
    if (start + before.rows == place && before.offset + before.bytes == offset) {
      before.rows += rows;
      before.bytes += bytes;
      return true;
    }
  }
  extents_[place] = {rows, offset, bytes};
  return true;
}

void TableWriter::begin() {
  if (size_ == 0) {
    file_.write(header());
    size_ = header().size();
  }
}

// Into a second file, so that a whole table exists at every moment.
void TableWriter::rewrite_in_order() {
  namespace fs = std::filesystem;
  const std::string target = fs::canonical(path_);
  const std::string draft = target + ".sorting";
  try {
    OutputFile sorted{draft, table_kind, looks_like_table};
    sorted.write(header());
    std::ifstream rows{target, std::ios::binary};
    std::string piece;
    for (const auto& [place, extent] : extents_) {
      rows.seekg(static_cast<std::streamoff>(extent.offset));
      for (std::uint64_t left = extent.bytes; left > 0; left -= piece.size()) {
        piece.resize(std::min<std::uint64_t>(left, limits::mebibyte));
        if (!rows.read(piece.data(), std::ssize(piece))) {
          throw RunError("something else has changed it");
        }
        sorted.write(piece);
      }
    }
    sorted.sync();
    fs::permissions(draft, fs::status(target).permissions());
    fs::rename(draft, target);
  } catch (const std::exception& error) {
    if (dynamic_cast<const InputError*>(&error) == nullptr) { // Otherwise the draft is not ours.
      std::error_code ignored;
      fs::remove(draft, ignored);
    }
    throw RunError(fmt::format("{} keeps its runs, but is not sorted, which --resume will try "
                               "again: {}",
                               path_, error.what()));
  }
}

} // namespace covey
