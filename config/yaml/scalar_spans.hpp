#pragma once

#include <map>
#include <string>
#include <vector>

#include "config/yaml/source_text.hpp"

namespace covey {

/// The offset after the quote that closes the one at `begin`.
std::size_t end_of_quoted(std::string_view text, std::size_t begin);

/// Knows where a YAML text's quoted and block scalars are. yaml-cpp trips over blanks and tabs that
/// editors leave around, which must be handled without touching those scalars' content.
class ScalarSpans {
public:
  /// `source` must outlive this. After a syntax error, no later scalar is known. Throws
  /// `InputError` for a quote that is not closed.
  explicit ScalarSpans(const SourceText& source);

  /// Whether that byte is part of such a scalar.
  bool covers(std::size_t offset) const { return styles_[offset] != 0; }

  /// The same document, in a form that yaml-cpp reads rightly. Lines keep their numbers.
  std::string text_for_parser() const;

  /// For `Node::comments`, of a value that begins on that line; null if there are none.
  std::shared_ptr<const std::vector<Node>> comments_below(std::size_t line) const;

  /// Whether a scalar after | or > begins on that line.
  bool has_block(std::size_t line) const { return block_ends_.contains(line); }

private:
  void add(std::size_t begin, std::string_view value);
  void refuse_open_quote(std::size_t begin, std::size_t end) const;
  void add_block(std::size_t header_line, std::string_view value);

  const SourceText& source_;
  std::string styles_;                            ///< For each byte: a quote, | for a block, or 0.
  std::map<std::size_t, std::size_t> block_ends_; ///< By first line: the line after a block.
  bool complete_ = false;
  /// The last answer of `comments_below`, which many values on one line share.
  mutable std::size_t commented_line_ = std::string::npos;
  mutable std::shared_ptr<const std::vector<Node>> comments_;
};

} // namespace covey
