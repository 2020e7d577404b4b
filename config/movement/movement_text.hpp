#pragma once

#include <optional>
#include <string_view>

#include "config/movement/movement_file.hpp"
#include "model/movement/track.hpp"
#include "util/remarks.hpp"

namespace covey {

/// The lines of a movement file, and the rules that all its formats share. All throws `InputError`
/// for the current line.
class MovementText {
public:
  /// `text` ends in a line feed. It and the last three must outlive this. What turns out about the
  /// file goes to `file`.
  MovementText(std::string_view text, std::string source, const MovementOptions& options,
               MovementFile& file, Remarks& remarks)
      : rest_(text), source_(std::move(source)), options_(&options), file_(&file),
        remarks_(&remarks) {}

  /// Goes on to the next line that is not blank. False at the end.
  bool next_line();

  std::string_view line() const { return line_; }
  std::size_t line_number() const { return number_; }
  bool is_comment() const;

  /// Adds the next line to this one. False at the end.
  bool extend_line();

  /// `what` names the number in an error.
  double number(std::string_view word, std::string_view what) const;
  double coordinate(std::string_view word, std::string_view what) const;
  double seconds(std::string_view word) const;

  /// Call it for each point or move that is read, so that a huge file is refused early.
  void count_point();

  /// The height, if the scenario wants them. Otherwise 0, which the user should know if they vary.
  double height(double value);
  bool wants_heights() const { return options_->heights; }

  /// What the format says of its units. The scenario's word counts for more.
  void suggest(TimeUnit unit);
  void suggest(Coordinates coordinates) const;
  MovementFile& file() const { return *file_; }

  void warn_at(std::size_t line, std::string_view doubt) const;

  [[noreturn]] void fail(std::string_view problem) const { fail_at(number_, problem); }

  /// Line 0 stands for the whole file.
  [[noreturn]] void fail_at(std::size_t line, std::string_view problem) const;

private:
  std::string_view rest_;
  std::string_view line_;
  std::size_t number_ = 0;
  std::size_t points_ = 0;
  std::optional<double> first_height_;
  bool has_noted_heights_ = false;
  TimeUnit time_unit_ = TimeUnit::s;
  std::string source_;
  const MovementOptions* options_;
  MovementFile* file_;
  Remarks* remarks_;
};

/// Removes the first word from `text`, with the `separators` before it. Empty if there is none.
std::string_view take_word(std::string_view& text, std::string_view separators = " \t");

} // namespace covey
