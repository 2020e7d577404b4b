#include "studies/sweep/table_reader.hpp"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <map>
#include <sstream>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/icl/interval_set.hpp>
#include <fmt/format.h>

#include "config/scenario_reader.hpp"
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

bool is_varied_key(std::string_view column) {
  return column != table::columns[table::seed] &&
         is_scenario_key(column.substr(0, column.find('.')));
}

std::string unmarked(const std::string& field) {
  return field.substr(field.starts_with(table::text_mark) ? 1 : 0);
}

/// Undoes a spreadsheet's decimal comma. No value of `--vary` has a bare comma.
std::string varied_value(const std::string& field, char separator) {
  std::string number = field;
  std::ranges::replace(number, ',', '.');
  return separator != ',' && parse_number(number) ? number : unmarked(field);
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
  separator_ = 0; // The first of the usual ones that turns up.
  if (!read_fields()) {
    fail("is empty; name a file from `covey run --trace` or `covey sweep --csv`");
  }
  header_ = fields_;
  std::vector<std::string> names = header_;
  std::ranges::for_each(names, [](std::string& name) { boost::to_lower(name); });
  for (std::size_t column = 0; column < places_.size(); ++column) {
    const std::string_view name = table::columns[column];
    if (const auto count = std::ranges::count(names, name); count != 1) {
      fail(fmt::format("has {} column \"{}\", so it is no table of `covey sweep --csv`, which has "
                       "one each of {}",
                       count == 0 ? "no" : "more than one", name, fmt::join(table::columns, ", ")));
    }
    places_[column] = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  }
  for (std::size_t place = 0; place < header_.size(); ++place) {
    if (is_varied_key(names[place])) {
      keys_.push_back(header_[place]);
      key_places_.push_back(place);
    }
  }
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
  if (at_end_ && (fields_.size() < header_.size() || field(table::stamp).size() < stamp_size)) {
    cut_off_ = true;
    return false;
  }
  if (fields_.size() != header_.size()) {
    fail(fmt::format("this row has {} fields, and the header {}; correct or remove it",
                     fields_.size(), header_.size()));
  }
  row.stamp = field(table::stamp);
  const std::optional<std::uint64_t> version =
      row.stamp.starts_with('v') ? parse_whole(row.stamp.substr(1, row.stamp.find('-') - 1))
                                 : std::nullopt;
  if (!version || *version > table::version) {
    fail(version ? fmt::format("this row has format {}, but this release reads up to {}; upgrade "
                               "Covey",
                               *version, table::version)
                 : fmt::format("{} is no stamp; restore or remove the row", excerpt(row.stamp)));
  }
  constexpr std::uint64_t any = std::numeric_limits<std::uint64_t>::max();
  std::size_t outcome = 0;
  while (name_of(static_cast<Outcome>(outcome)) != field(table::outcome)) {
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

std::uint64_t TableReader::whole(table::Column column, std::uint64_t low,
                                 std::uint64_t high) const {
  const std::optional<std::uint64_t> number = parse_whole(field(column));
  if (!number || *number < low || *number > high) {
    fail(fmt::format("{} must be a whole number from {} to {}, not {}; restore or remove the row",
                     table::columns[column], low, high, excerpt(field(column))));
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
    const auto [entry, is_new] = known.try_emplace(row.values, result.variants.size(), row.stamp);
    const auto& [index, stamp] = entry->second;
    if (is_new) {
      if (index == limits::sweep_variants) {
        reader.fail(fmt::format("a table has at most {} cells; split it", limits::sweep_variants));
      }
      result.name = index == 0 ? row.scenario : result.name;
      result.variants.push_back({row.values, row.agents, row.open_cells});
    } else if (stamp != row.stamp) {
      reader.fail("this row is of another scenario than earlier ones with the same values; keep "
                  "different sweeps in different files");
    }
    seeds.resize(result.variants.size());
    if (boost::icl::contains(seeds[index], row.seed)) {
      reader.fail(fmt::format("seed {} of this cell is in the table twice, and would count twice; "
                              "give each sweep that you join its own --seed",
                              row.seed));
    }
    seeds[index] += row.seed;
    result.variants[index].tally.add(row.seed, row.record);
  }
  return result;
}

} // namespace covey
