#include "config/yaml/parser.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <sstream>

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include "model/limits.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// Builds nodes from yaml-cpp's events. Its own node class hides repeated keys, and shares
/// aliases so that a small file can stand for an endless tree.
class Builder final : public YAML::EventHandler {
public:
  Builder(const std::string& source, bool numbered, std::size_t text_size)
      : source_(std::make_shared<const std::string>(source)), numbered_(numbered),
        budget_(limits::yaml_values + text_size) {
    root_.place = place_of(YAML::Mark{});
  }

  Node take_root() { return std::move(root_); }

  Place place_of(const YAML::Mark& mark) const {
    return numbered_ ? Place{source_, std::max(mark.line, 0) + 1, std::max(mark.column, 0) + 1}
                     : Place{source_};
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    // The mark of a missing value is that of whatever follows, often on a later line.
    const bool has_key =
        !open_.empty() && open_.back().node.keys.size() > open_.back().node.items.size();
    add({.place = has_key ? open_.back().node.keys.back().place : place_of(mark)}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      place_of(mark).fail("this alias stands inside the value that it names; write the value out");
    }
    charge(found->second, open_.size(), place_of(mark));
    add(found->second, YAML::NullAnchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    refuse_tag(mark, tag);
    add({.kind = Node::Kind::scalar, .quoted = tag == "!", .text = value, .place = place_of(mark)},
        anchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::list, mark, tag, anchor);
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::map, mark, tag, anchor);
  }

  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

private:
  struct Unfinished {
    Node node;
    YAML::anchor_t anchor;
  };

  void refuse_tag(const YAML::Mark& mark, const std::string& tag) const {
    if (!tag.empty() && tag != "?" && tag != "!") {
      place_of(mark).fail(fmt::format("the tag {} has no meaning here; remove it", excerpt(tag)));
    }
  }

  static void check_depth(std::size_t depth, const Place& place) {
    if (depth > limits::yaml_depth) {
      place.fail(fmt::format("values nest more than {} deep; look for an unclosed bracket",
                             limits::yaml_depth));
    }
  }

  /// Pays for a copy of `node` before it is made.
  void charge(const Node& node, std::size_t depth, const Place& place) {
    check_depth(depth, place);
    const std::size_t cost = 1 + node.text.size() / sizeof(Node);
    if (cost > budget_) {
      place.fail(fmt::format("aliases expand to more than {} values; use fewer of them",
                             limits::yaml_values));
    }
    budget_ -= cost;
    for (const std::vector<Node>* children : {&node.keys, &node.items}) {
      for (const Node& child : *children) {
        charge(child, depth + 1, place);
      }
    }
  }

  void open(Node::Kind kind, const YAML::Mark& mark, const std::string& tag,
            YAML::anchor_t anchor) {
    refuse_tag(mark, tag);
    open_.push_back({{.kind = kind, .place = place_of(mark)}, anchor});
    check_depth(open_.size(), place_of(mark));
  }

  void close() {
    Unfinished done = std::move(open_.back());
    open_.pop_back();
    refuse_repeats(done.node.keys);
    add(std::move(done.node), done.anchor);
  }

  static void refuse_repeats(const std::vector<Node>& keys) {
    std::map<std::string_view, const Node*> seen;
    for (const Node& key : keys) {
      if (const auto [first, fresh] = seen.emplace(key.text, &key); !fresh) {
        key.place.fail(fmt::format("the key {} is repeated; it is also at {}, so remove one",
                                   excerpt(key.text), first->second->place.str()));
      }
    }
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge(node, 0, node.place);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      set_root(std::move(node));
      return;
    }
    Node& parent = open_.back().node;
    if (parent.kind == Node::Kind::list || parent.keys.size() > parent.items.size()) {
      parent.items.push_back(std::move(node));
    } else if (node.kind == Node::Kind::scalar) {
      parent.keys.push_back(std::move(node));
    } else {
      node.place.fail("a key must be a word; look for a stray colon, comma or bracket");
    }
  }

  void set_root(Node node) {
    if (node.kind == Node::Kind::null) {
      return;
    }
    if (root_.kind != Node::Kind::null) {
      node.place.fail("a second document starts here; keep one, or check the indentation");
    }
    root_ = std::move(node);
  }

  std::shared_ptr<const std::string> source_;
  bool numbered_;
  std::size_t budget_;
  Node root_;
  std::vector<Unfinished> open_;
  std::map<YAML::anchor_t, Node> anchors_;
};

// yaml-cpp takes a tab for indentation in some places and skips it in others.
void refuse_tabs(std::string_view text, const Builder& builder) {
  YAML::Mark mark;
  std::ptrdiff_t open_brackets = 0;
  for (const std::string_view line : split(text, '\n')) {
    const std::size_t indent = line.find_first_not_of(" \t");
    if (open_brackets <= 0 && line.find('\t') < indent && indent != std::string_view::npos &&
        line[indent] != '#') {
      mark.column = static_cast<int>(line.find('\t'));
      builder.place_of(mark).fail("a tab indents this line, which YAML forbids; use spaces");
    }
    for (const char letter : line.substr(0, line.find('#'))) {
      open_brackets += letter == '[' || letter == '{' ? 1 : 0;
      open_brackets -= letter == ']' || letter == '}' ? 1 : 0;
    }
    ++mark.line;
  }
}

/// Names what comes along when text is pasted from a page, if that may be why it does not parse.
void blame_pasting(std::string_view text, const Builder& builder) {
  YAML::Mark mark;
  for (const std::string_view line : split(text, '\n')) {
    if (line.starts_with("```")) {
      builder.place_of(mark).fail("this is a Markdown fence, not YAML; remove it and its partner");
    }
    if (line.substr(0, line.find_first_of("#\"'")).find("\xC2\xA0") != std::string_view::npos) {
      builder.place_of(mark).fail("this line has a no-break space; replace it with a plain one");
    }
    ++mark.line;
  }
}

Node parse(std::string_view bytes, const std::string& source, bool numbered) {
  const std::string text = decode_text(bytes, source);
  Builder builder{source, numbered, text.size()};
  refuse_tabs(text, builder);
  std::istringstream stream{text};
  try {
    YAML::Parser parser{stream};
    // After a stray comma yaml-cpp yields empty documents for ever.
    constexpr int most_documents = 3;
    for (int count = 0; parser.HandleNextDocument(builder); ++count) {
      if (count == most_documents) {
        builder.place_of({}).fail("text follows the end of the document; look for a stray comma");
      }
    }
  } catch (const YAML::Exception& error) {
    blame_pasting(text, builder);
    builder.place_of(error.mark)
        .fail(fmt::format("this is not valid YAML ({}); check the indentation, brackets and "
                          "quotes up to here",
                          excerpt(error.msg)));
  }
  return builder.take_root();
}

} // namespace

std::string Place::str() const {
  return line == 0 ? *source : fmt::format("{}:{}:{}", *source, line, column);
}

void Place::fail(std::string_view problem) const {
  throw InputError(fmt::format("{}: {}", str(), problem));
}

const Node* Node::find(std::string_view key) const {
  const auto found = std::ranges::find(keys, key, &Node::text);
  return found == keys.end() ? nullptr : &items[static_cast<std::size_t>(found - keys.begin())];
}

Node parse_yaml(std::string_view bytes, const std::string& source) {
  return parse(bytes, source, true);
}

Node parse_yaml_argument(std::string_view text, const std::string& source) {
  return parse(text, source, false);
}

} // namespace covey
