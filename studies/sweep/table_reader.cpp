#include "studies/sweep/table_reader.hpp"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <map>

#include <boost/icl/interval_set.hpp>
#include <fmt/format.h>

#include "model/errors.hpp"
#include "scenarios/reader/text.hpp"
#include "scenarios/reader/value.hpp"
#include "studies/sweep/table_format.hpp"

namespace covey {
namespace {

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

std::string unmarked(const std::string& field) {
  return field.substr(field.starts_with(table::text_mark) ? 1 : 0);
}

} // namespace

TableReader::TableReader(const std::string& path) : TableReader(open_table(path), path) {}

TableReader::TableReader(std::unique_ptr<std::istream> stream, std::string source)
    : stream_(std::move(stream)), source_(std::move(source)) {
  read_header();
}

void TableReader::read_header() {
  for (const char mark : std::string_view{"\xEF\xBB\xBF"}) {
    if (stream_->peek() == static_cast<unsigned char>(mark)) {
      stream_->get();
      ++offset_;
    }
  }
  separator_ = 0; // The first of the usual ones that turns up.
  read_fields();
  header_ = fields_;
  constexpr auto front = std::ssize(table::first_columns);
  constexpr auto back = std::ssize(table::last_columns);
  if (std::ssize(header_) < front + back ||
      !std::equal(header_.begin(), header_.begin() + front, table::first_columns.begin()) ||
      !std::equal(header_.end() - back, header_.end(), table::last_columns.begin())) {
    fail(fmt::format("this is no table of `covey sweep --csv` in UTF-8, whose columns are {}, the "
                     "varied keys, and {}",
                     fmt::join(table::first_columns, ", "), fmt::join(table::last_columns, ", ")));
  }
  std::transform(header_.begin() + front, header_.end() - back, std::back_inserter(keys_),
                 unmarked);
}

bool TableReader::read_fields() {
  std::streambuf& bytes = *stream_->rdbuf();
  fields_.assign(1, {});
  ++line_;
  const std::uint64_t start = offset_;
  bool quoted = false;
  for (int byte = bytes.sbumpc(); byte != EOF; byte = bytes.sbumpc()) {
    const auto letter = static_cast<char>(byte);
    if (++offset_ - start > limits::reply_bytes) {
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
    // Tables that were joined have their header more than once.
  } while (std::ranges::all_of(fields_, &std::string::empty) || fields_ == header_);
  if (at_end_ && (fields_.size() < header_.size() || fields_.back().size() < stamp_size)) {
    cut_off_ = true;
    return false;
  }
  if (fields_.size() != header_.size()) {
    fail(fmt::format("this row has {} fields, and the header {}; correct or remove it",
                     fields_.size(), header_.size()));
  }
  row.stamp = fields_.back();
  const std::optional<std::uint64_t> version =
      row.stamp.starts_with('v') ? parse_whole(row.stamp.substr(1, row.stamp.find('-') - 1))
                                 : std::nullopt;
  if (!version || *version > table::version) {
    fail(version ? fmt::format("this row has format {}, but this release reads up to {}; upgrade "
                               "Covey",
                               *version, table::version)
                 : fmt::format("{} is no stamp; restore or remove the row", excerpt(row.stamp)));
  }
  const std::size_t rest = table::first_columns.size() + keys_.size();
  constexpr std::uint64_t any = std::numeric_limits<std::uint64_t>::max();
  std::size_t outcome = 0;
  while (name_of(static_cast<Outcome>(outcome)) != fields_[2]) {
    if (++outcome == outcome_count) {
      fail(fmt::format("{} is no outcome; restore or remove the row", excerpt(fields_[2])));
    }
  }
  row.scenario = unmarked(fields_[0]);
  row.seed = whole(1, 0, any);
  row.values.resize(keys_.size());
  std::transform(&fields_[table::first_columns.size()], &fields_[rest], row.values.begin(),
                 unmarked);
  row.agents = static_cast<std::uint32_t>(whole(rest, 1, limits::agents));
  row.open_cells = static_cast<std::uint32_t>(whole(rest + 1, 1, limits::cells));
  row.record = {static_cast<Outcome>(outcome), static_cast<Step>(whole(3, 0, limits::steps)),
                whole(rest + 2, 0, any), whole(rest + 3, 0, any), whole(rest + 4, 0, any)};
  return true;
}

std::uint64_t TableReader::whole(std::size_t column, std::uint64_t low, std::uint64_t high) const {
  const std::optional<std::uint64_t> number = parse_whole(fields_[column]);
  if (!number || *number < low || *number > high) {
    fail(fmt::format("{} must be a whole number from {} to {}, not {}; restore or remove the row",
                     header_[column], low, high, excerpt(fields_[column])));
  }
  return *number;
}

void TableReader::fail(std::string_view problem) const {
  throw InputError(fmt::format("{}:{}: {}", source_, line_, problem));
}

SweepResult read_table(TableReader& reader) {
  SweepResult result{.keys = reader.keys()};
  std::map<std::vector<std::string>, std::pair<std::size_t, std::string>> known;
  std::vector<boost::icl::interval_set<std::uint64_t>> seeds;
  for (TableRow row; reader.next(row);) {
    const auto [entry, is_new] = known.try_emplace(row.values, result.cells.size(), row.stamp);
    const auto& [index, stamp] = entry->second;
    if (is_new) {
      if (index == limits::sweep_cells) {
        reader.fail(fmt::format("a table has at most {} cells; split it", limits::sweep_cells));
      }
      result.name = index == 0 ? row.scenario : result.name;
      result.cells.push_back({row.values, row.agents, row.open_cells});
    } else if (stamp != row.stamp) {
      reader.fail("this row is of another scenario than earlier ones with the same values; keep "
                  "different sweeps in different files");
    }
    seeds.resize(result.cells.size());
    if (boost::icl::contains(seeds[index], row.seed)) {
      reader.fail(fmt::format("seed {} of this cell is in the table twice, and would count twice; "
                              "give each sweep that you join its own --seed",
                              row.seed));
    }
    seeds[index] += row.seed;
    result.cells[index].tally.add(row.seed, row.record);
  }
  return result;
}

} // namespace covey
