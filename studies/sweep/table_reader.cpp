#include "studies/sweep/table_reader.hpp"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <sstream>

#include <boost/icl/interval_set.hpp>
#include <fmt/format.h>

#include "config/keys/metrics.hpp"
#include "config/scenario_reader.hpp"
#include "studies/sweep/table_fields.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::size_t most_utf16_bytes = 512 * limits::mebibyte;
constexpr std::size_t stamp_size = std::string_view{"v1-01234567"}.size();

std::unique_ptr<std::istream> open_table(const std::string& path) {
  auto file = std::make_unique<std::ifstream>(path, std::ios::binary);
  std::error_code ignored;
  if (!*file || std::filesystem::is_directory(path, ignored)) {
    throw InputError(fmt::format(
        "{}: cannot read it: {}; name a file from `covey run --trace` or `covey sweep --csv`", path,
        std::strerror(*file ? EISDIR : errno)));
  }
  return file;
}

/// UTF-8 is read as it comes, since a table may outgrow the memory. A spreadsheet's does not.
std::unique_ptr<std::istream> in_utf8(std::unique_ptr<std::istream> stream,
                                      const std::string& source) {
  std::streambuf& bytes = *stream->rdbuf();
  if (bytes.sgetc() == EOF) {
    return stream;
  }
  const std::array start{static_cast<char>(bytes.sbumpc()), static_cast<char>(bytes.sgetc())};
  bytes.sungetc();
  if (!is_wide_text({start.data(), start.size()})) {
    return stream;
  }
  std::string text;
  for (int byte = bytes.sbumpc(); byte != EOF; byte = bytes.sbumpc()) {
    if (text.size() == most_utf16_bytes) {
      throw InputError(fmt::format("{}: is too large for UTF-16; save it as UTF-8", source));
    }
    text += static_cast<char>(byte);
  }
  return std::make_unique<std::istringstream>(to_utf8(text, source));
}

bool is_metric_column(const std::string& column) {
  const std::size_t dot = std::min(column.find('.'), column.size());
  return metric_name_problem(column.substr(0, dot)).empty() &&
         (dot == column.size() || !latency_of(column).empty() ||
          column.substr(dot) == samples_suffix ||
          column == sometimes_column(parse_whole(column.substr(dot + 1)).value_or(0)));
}

bool is_varied_key(std::string_view column) {
  return column != table::columns[table::seed] &&
         is_scenario_key(column.substr(0, column.find('.')));
}

} // namespace

TableReader::TableReader(const std::string& path) : TableReader(open_table(path), path) {}

TableReader::TableReader(std::unique_ptr<std::istream> stream, std::string source)
    : stream_(in_utf8(std::move(stream), source)), source_(std::move(source)) {
  read_header();
}

void TableReader::read_header() {
  for (const char mark : std::string_view{"\xEF\xBB\xBF"}) {
    if (stream_->peek() == static_cast<unsigned char>(mark)) {
      stream_->get();
      ++offset_;
    }
  }
  constexpr std::uint64_t most_title_rows = 20;
  do {
    separator_ = 0; // The first of the usual ones that turns up.
  } while (read_fields() && !is_header() && line_ <= most_title_rows);
  if (!is_header()) {
    line_ = 1;
    fail(offset_ == 0
             ? "is empty; name a file from `covey run --trace` or `covey sweep --csv`"
             : fmt::format("has no header with {}, so it is no table of `covey sweep --csv`",
                           fmt::join(table::columns, ", ")));
  }
  keys_ = find_columns();
}

bool TableReader::is_header() const {
  const auto has = [&](table::Column column) {
    const std::string_view name = table::columns[column];
    return std::ranges::any_of(fields_, [&](const std::string& field) {
      return field.size() == name.size() && lower_case(field) == name;
    });
  };
  return has(table::outcome) && has(table::seed);
}

std::vector<std::string> TableReader::find_columns() {
  width_ = fields_.size();
  std::vector<std::string> names(width_);
  std::ranges::transform(fields_, names.begin(), lower_case);
  for (std::size_t column = 0; column < places_.size(); ++column) {
    const std::string_view name = table::columns[column];
    if (const auto count = std::ranges::count(names, name);
        count > 1 || (count == 0 && column != table::reason)) {
      fail(fmt::format("has {} column \"{}\", so it is no table of `covey sweep --csv`, which has "
                       "one each of {}",
                       count == 0 ? "no" : "more than one", name, fmt::join(table::columns, ", ")));
    }
    places_[column] = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  }
  std::vector<std::string> keys;
  key_places_.clear();
  metric_places_.clear();
  for (std::size_t place = 0; place < width_; ++place) {
    // Covey writes no key after its own columns, so a word such as "name" there is a user's note.
    const bool is_note = std::ranges::is_sorted(places_) && place > places_[table::stamp] &&
                         names[place].find('.') == std::string::npos;
    if (is_varied_key(names[place]) && !is_note) {
      // Parameters' names may have capitals, but no first word of a key does.
      keys.push_back(fields_[place][0] == names[place][0] ? fields_[place] : names[place]);
      key_places_.push_back(place);
    } else if (places_[table::reason] < width_ && is_metric_column(names[place])) {
      const std::size_t dot = std::min(names[place].find('.'), names[place].size());
      metric_places_[fields_[place].substr(0, dot) + names[place].substr(dot)] = place;
    }
  }
  return keys;
}

bool TableReader::order_keys(const std::vector<std::string>& keys) {
  if (!std::ranges::is_permutation(keys, keys_)) {
    return false;
  }
  std::vector<std::size_t> places;
  places.reserve(keys.size());
  for (const std::string& key : keys) {
    places.push_back(
        key_places_[static_cast<std::size_t>(std::ranges::find(keys_, key) - keys_.begin())]);
  }
  key_places_ = std::move(places);
  keys_ = keys;
  return true;
}

bool TableReader::read_fields() {
  const bool found = split_row();
  for (std::string& field : fields_) {
    field = without_blanks(field);
  }
  return found;
}

bool TableReader::split_row() {
  std::streambuf& bytes = *stream_->rdbuf();
  fields_.assign(1, {});
  ++line_;
  const std::uint64_t start = offset_;
  bool quoted = false;
  const bool has_samples = std::ranges::any_of(
      metric_places_, [](const auto& column) { return column.first.ends_with(samples_suffix); });
  for (int byte = bytes.sbumpc(); byte != EOF; byte = bytes.sbumpc()) {
    const auto letter = static_cast<char>(byte);
    // Only a latency's samples make a long row.
    if (++offset_ - start > (quoted || !has_samples ? limits::mebibyte : limits::frame_bytes)) {
      fail("this row is longer than a mebibyte; look for a quote that is not closed");
    }
    if (letter == '"' && (!quoted || bytes.sgetc() != '"')) {
      quoted = !quoted;
    } else if (quoted) {
      fields_.back() += letter;
      offset_ += letter == '"' && bytes.sbumpc() == '"' ? 1 : 0;
    } else if (letter == '\n' || letter == '\r') {
      offset_ += letter == '\r' && bytes.sgetc() == '\n' && bytes.sbumpc() == '\n' ? 1 : 0;
      return true;
    } else if (separator_ == 0 ? letter == ',' || letter == ';' || letter == '\t'
                               : letter == separator_) {
      separator_ = letter;
      fields_.emplace_back();
    } else {
      fields_.back() += letter;
    }
  }
  at_end_ = true;
  return offset_ > start;
}

bool TableReader::next(TableRow& row) {
  do {
    if (!read_fields()) {
      return false;
    }
    // Tables that were joined have a header each.
    if (!is_header() || at_end_) {
      continue;
    }
    const auto first_keys = std::exchange(keys_, find_columns());
    if (!order_keys(first_keys)) {
      fail("this header has other varied keys than the first; keep different sweeps in different "
           "files");
    }
  } while (std::ranges::all_of(fields_, &std::string::empty) || is_header());
  if (at_end_ && field(table::stamp).size() < stamp_size) {
    cut_off_ = true;
    return false;
  }
  // Spreadsheets leave out empty fields at the end of a row, or add some.
  const bool has_extra =
      std::any_of(fields_.begin() + static_cast<std::ptrdiff_t>(std::min(width_, fields_.size())),
                  fields_.end(), std::not_fn(&std::string::empty));
  if (has_extra || fields_.size() <= places_[table::stamp]) {
    fail(fmt::format("this row has {} fields, and the header {}; correct or remove it",
                     fields_.size(), width_));
  }
  fields_.resize(width_);
  const std::string stamp = lower_case(field(table::stamp));
  const std::optional<std::uint64_t> version =
      stamp.starts_with('v') ? parse_whole(stamp.substr(1, stamp.find('-') - 1)) : std::nullopt;
  if (!version || *version > table::version) {
    fail(version
             ? fmt::format("this row has format {}, but this release reads up to {}; upgrade Covey",
                           *version, table::version)
             : fmt::format("{} is no stamp; restore or remove the row", excerpt(stamp)));
  }
  row.fingerprint = stamp.substr(stamp.find('-') + 1);
  row.extras = {field(table::reason) == "NA" ? ""
                                             : unmarked(field(table::reason))}; // R's for none.
  for (const auto& [name, place] : metric_places_) {
    if (const std::optional<double> value =
            name.ends_with(samples_suffix)
                ? std::nullopt
                : parse_number(varied_value(fields_[place], separator_))) {
      row.extras.metrics[name] = *value;
    }
  }
  read_latencies(row.extras);
  constexpr std::uint64_t any = std::numeric_limits<std::uint64_t>::max();
  std::size_t outcome = 0;
  while (name_of(static_cast<Outcome>(outcome)) != lower_case(field(table::outcome))) {
    if (++outcome == outcome_count) {
      fail(fmt::format("{} is no outcome; restore or remove the row",
                       excerpt(field(table::outcome))));
    }
  }
  row.scenario = unmarked(field(table::scenario));
  row.seed = whole(table::seed, 0, any);
  row.values.resize(keys_.size());
  std::ranges::transform(key_places_, row.values.begin(), [&](std::size_t place) {
    return varied_value(fields_[place], separator_);
  });
  row.agents = static_cast<std::uint32_t>(whole(table::swarm_size, 1, limits::agents));
  row.open_cells = static_cast<std::uint32_t>(whole(table::open_cells, 1, limits::cells));
  row.record = {
      static_cast<Outcome>(outcome), static_cast<Step>(whole(table::steps, 0, limits::steps)),
      whole(table::sent, 0, any), whole(table::delivered, 0, any), whole(table::dropped, 0, any)};
  return true;
}

void TableReader::read_latencies(RunExtras& extras) const {
  for (const auto& [metric, count] : extras.metrics) {
    if (!metric.ends_with(".count")) {
      continue;
    }
    const std::string column = latency_of(metric) + std::string{samples_suffix};
    std::vector<double>& samples = extras.latencies[latency_of(metric)];
    const auto place = metric_places_.find(column);
    for (const std::string_view word :
         split(place == metric_places_.end() ? std::string_view{} : fields_[place->second], ' ')) {
      if (const std::optional<double> sample =
              parse_number(varied_value(std::string{word}, separator_))) {
        samples.push_back(*sample);
      }
    }
    if (static_cast<double>(samples.size()) != count) {
      fail(fmt::format("{} has {}, and {} says {}; a spreadsheet may have cut it, so use the table "
                       "as the sweep wrote it",
                       column, counted(samples.size(), "number"), metric, count));
    }
  }
}

const std::string& TableReader::field(table::Column column) const {
  static const std::string none;
  return places_[column] < std::min(width_, fields_.size()) ? fields_[places_[column]] : none;
}

std::uint64_t TableReader::whole(table::Column column, std::uint64_t low,
                                 std::uint64_t high) const {
  const std::optional<std::uint64_t> number = whole_field(field(column), separator_);
  if (!number || *number < low || *number > high) {
    fail(fmt::format("{} must be a whole number from {} to {}, not {}; restore or remove the row",
                     table::columns[column], low, high, excerpt(field(column))));
  }
  return *number;
}

void TableReader::fail(std::string_view problem) const {
  throw InputError(fmt::format("{}:{}: {}", source_, line_, problem));
}

bool looks_like_table(std::string_view start) {
  try {
    const TableReader reader{std::make_unique<std::istringstream>(std::string{start}), "a file"};
    return true;
  } catch (const InputError&) { // A table may have been cut off in its header.
    constexpr std::string_view header = "scenario,seed,outcome,steps,";
    return header.starts_with(start.substr(0, header.size()));
  }
}

SweepResult read_table(TableReader& reader) {
  using Values = std::vector<std::string>;
  SweepResult result{.keys = reader.keys()};
  std::map<Values, std::pair<std::size_t, std::string>> known;
  std::map<std::pair<Values, std::string>, std::size_t> by_meaning;
  std::vector<boost::icl::interval_set<std::uint64_t>> seeds;
  for (TableRow row; reader.next(row);) {
    const auto [entry, is_new] =
        known.try_emplace(row.values, result.variants.size(), row.fingerprint);
    auto& [index, fingerprint] = entry->second;
    if (is_new) { // It may be a known cell, spelled otherwise.
      const std::size_t twin =
          by_meaning.try_emplace({plainly_spelled(row.values), fingerprint}, index).first->second;
      index = twin < index && !boost::icl::contains(seeds[twin], row.seed) ? twin : index;
    }
    if (index == result.variants.size()) {
      if (index == limits::sweep_variants) {
        reader.fail(fmt::format("a table has at most {} cells; split it", limits::sweep_variants));
      }
      result.name = index == 0 ? row.scenario : result.name;
      result.variants.push_back({row.values, row.agents, row.open_cells});
      seeds.emplace_back();
    } else if (fingerprint != row.fingerprint) {
      reader.fail("this row is of another scenario than earlier ones with the same values; keep "
                  "different sweeps in different files");
    }
    if (boost::icl::contains(seeds[index], row.seed)) {
      reader.fail(fmt::format("seed {} of this cell is in the table twice, and would count twice; "
                              "give each sweep that you join its own --seed",
                              row.seed));
    }
    seeds[index] += row.seed;
    result.variants[index].tally.add(row.seed, row.record, row.extras);
  }
  result.has_features = std::ranges::any_of(result.variants, [](const VariantResult& variant) {
    return variant.tally.count(Outcome::consensus) + variant.tally.count(Outcome::step_limit) > 0;
  });
  std::set<Values> labels;
  for (const VariantResult& variant : result.variants) {
    labels.insert(plainly_spelled(variant.values));
  }
  for (std::size_t i = 0; labels.size() == result.variants.size() && i < labels.size(); ++i) {
    result.variants[i].values = plainly_spelled(result.variants[i].values);
  }
  return result;
}

} // namespace covey
