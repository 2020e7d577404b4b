#include "studies/sweep/table_writer.hpp"

#include <filesystem>

#include <fmt/compile.h>
#include <fmt/format.h>

#include "studies/sweep/table_format.hpp"
#include "studies/sweep/table_reader.hpp"
#include "util/errors.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::string_view table_kind = "table as `covey sweep` writes it";

std::string csv_field(std::string text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first != std::string::npos && !parse_number(text) &&
      (first > 0 || std::string_view{"=+-@'"}.find(text[first]) != std::string_view::npos)) {
    text.insert(0, 1, table::text_mark);
  }
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) {
    return text;
  }
  std::string quoted = "\"";
  for (const char letter : text) {
    quoted.append(letter == '"' ? 2 : 1, letter);
  }
  return quoted + '"';
}

/// Each with a comma after it.
std::string csv_fields(const std::vector<std::string>& texts) {
  std::string fields;
  for (const std::string& text : texts) {
    fields += csv_field(text) + ',';
  }
  return fields;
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

} // namespace

TableWriter::TableWriter(const std::string& path, const Study& study)
    : path_(path), study_(study), file_(plain_file(path), table_kind, table::magic),
      header_(fmt::format("{},{}{}\n",
                          fmt::join(std::span{table::columns}.first(table::after_keys), ","),
                          csv_fields(study.keys),
                          fmt::join(std::span{table::columns}.subspan(table::after_keys), ","))) {
  for (const Variant& variant : study.variants) {
    stamps_.push_back(fmt::format("v{}-{:08x}", table::version, fingerprint(variant.scenario)));
  }
}

void TableWriter::resume(SweepResult& result) {
  std::string start(header_.size(), '\0');
  const auto found = std::ifstream{path_}.read(start.data(), std::ssize(start)).gcount();
  if (found < std::ssize(start) &&
      header_.starts_with(start.substr(0, static_cast<std::size_t>(found)))) {
    return;
  }
  constexpr std::string_view remedy =
      "to resume, give the command that began it; or choose another --csv";
  TableReader reader{path_};
  if (start != header_) {
    reader.fail(reader.keys() == study_.keys
                    ? "another program has saved this table in another form; resume a copy that "
                      "Covey wrote, or give it back Covey's header, commas and LF line ends"
                    : fmt::format("this table varies other keys, or in another order: [{}]; {}",
                                  printable(fmt::to_string(fmt::join(reader.keys(), ", ")), 200),
                                  remedy));
  }
  std::map<std::vector<std::string>, std::uint64_t> variants;
  for (const Variant& variant : study_.variants) {
    variants.emplace(variant.values, variants.size());
  }
  size_ = reader.offset();
  for (TableRow row; reader.next(row) && !reader.at_end();) {
    const auto variant = variants.find(row.values);
    const std::uint64_t run = row.seed - study_.first_seed;
    if (variant == variants.end() || run >= study_.runs) {
      reader.fail(fmt::format("this run's {} not in the sweep; {}",
                              run >= study_.runs ? "seed is" : "values are", remedy));
    }
    if (row.stamp != stamps_[variant->second]) {
      reader.fail(
          fmt::format("this run is of another scenario, or it has changed since; {}", remedy));
    }
    if (!note(variant->second, run, 1, reader.offset() - size_)) {
      reader.fail("this run is in the table twice; remove one of its rows");
    }
    result.variants[variant->second].tally.add(row.seed, row.record);
  }
  file_.keep(size_);
}

std::optional<std::string> TableWriter::set_aside() const {
  namespace fs = std::filesystem;
  if (fs::is_empty(path_)) {
    return std::nullopt;
  }
  const std::string copy = path_ + ".old";
  { const OutputFile trial{copy, table_kind, table::magic}; }
  fs::copy_file(path_, copy, fs::copy_options::overwrite_existing);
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
  const Batch& batch = made.batch;
  const auto& [values, scenario] = study_.variants[batch.variant];
  const std::string name = csv_field(scenario.name);
  const std::string middle = fmt::format("{}{},{}", csv_fields(values), scenario.agent_count(),
                                         scenario.grid->open_cells());
  fmt::memory_buffer rows;
  std::uint64_t seed = study_.first_seed + batch.first;
  for (const RunRecord& run : made.records) {
    fmt::format_to(fmt::appender{rows}, FMT_COMPILE("{},{},{},{},{},{},{},{},{}\n"), name, seed++,
                   name_of(run.outcome), run.steps, middle, run.sent, run.delivered, run.dropped,
                   stamps_[batch.variant]);
  }
  begin();
  file_.write({rows.data(), rows.size()});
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
    file_.write(header_);
    size_ = header_.size();
  }
}

// Into a second file, so that a whole table exists at every moment.
void TableWriter::rewrite_in_order() {
  namespace fs = std::filesystem;
  const std::string target = fs::canonical(path_);
  const std::string draft = target + ".sorting";
  try {
    OutputFile sorted{draft, table_kind, table::magic};
    sorted.write(header_);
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
