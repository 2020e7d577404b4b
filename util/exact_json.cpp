#include "util/exact_json.hpp"

#include <cmath>

#include "util/numbers.hpp"

namespace covey {

namespace {

/// The library's own builder rounds large whole numbers, and searches an ordered object for each
/// key.
class ExactJsonBuilder final : public Json::json_sax_t {
public:
  explicit ExactJsonBuilder(Json& root) : root_(root) {}

  bool null() override { return add(nullptr); }
  bool boolean(bool value) override { return add(value); }
  bool number_integer(std::int64_t value) override { return add(value); }
  bool number_unsigned(std::uint64_t value) override { return add(value); }
  bool string(std::string& value) override { return add(std::move(value)); }
  bool binary(binary_t& /*value*/) override { return false; }

  bool number_float(double value, const std::string& text) override {
    return add(is_integer(text) ? verbatim_json(text) : Json(value));
  }

  bool start_object(std::size_t /*size*/) override { return open(Json::object()); }
  bool start_array(std::size_t /*size*/) override { return open(Json::array()); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(std::string& name) override {
    open_.back()->get_ref<Json::object_t&>().emplace_back(std::move(name), nullptr);
    return true;
  }

  bool parse_error(std::size_t /*at*/, const std::string& /*token*/,
                   const Json::exception& /*error*/) override {
    return false;
  }

  std::size_t most_depth = most_json_depth;

private:
  Json& next() {
    if (open_.empty()) {
      return root_;
    }
    Json& parent = *open_.back();
    return parent.is_array() ? parent.emplace_back()
                             : parent.get_ref<Json::object_t&>().back().second;
  }

  bool add(Json value) {
    next() = std::move(value);
    return true;
  }

  bool open(Json empty) {
    open_.push_back(&(next() = std::move(empty)));
    return open_.size() <= most_depth;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  Json& root_;
  std::vector<Json*> open_;
};

} // namespace

std::optional<Json> parse_exact_json(std::string_view text, std::size_t outer_levels) {
  std::optional<Json> root{std::in_place};
  ExactJsonBuilder builder{*root};
  builder.most_depth += outer_levels;
  // The library takes a null character for the end of the text.
  if (text.find('\0') != std::string_view::npos || !Json::sax_parse(text, &builder)) {
    root.reset();
  }
  return root;
}

std::optional<std::string> compacted(std::string_view text) {
  const std::optional<Json> value = parse_exact_json(text);
  return value ? std::optional{compact_json(*value)} : std::nullopt;
}

Json json_from(const Param& param) {
  if (!param.exact.empty()) {
    return verbatim_json(param.exact);
  }
  if (const auto* number = std::get_if<double>(&param)) {
    // Below 1e16 a stored scenario spells a whole number in digits.
    const bool whole = std::abs(*number) < 1e16 && std::floor(*number) == *number;
    return whole ? Json(static_cast<std::int64_t>(*number)) : Json(*number);
  }
  if (const auto* list = std::get_if<std::vector<Param>>(&param)) {
    return json_list(*list, json_from);
  }
  if (const auto* map = std::get_if<Params>(&param)) {
    Json::object_t entries;
    entries.reserve(map->size());
    for (const auto& [name, entry] : *map) {
      entries.emplace_back(name, json_from(entry));
    }
    return entries;
  }
  return std::holds_alternative<bool>(param) ? Json(param.flag()) : Json(param.text());
}

Param param_from(const Json& value) {
  switch (value.type()) {
  case Json::value_t::boolean:
    return value.get<bool>();
  case Json::value_t::number_integer:
    return value.get<std::int64_t>();
  case Json::value_t::number_unsigned:
    return value.get<std::uint64_t>();
  case Json::value_t::number_float:
    return value.get<double>();
  case Json::value_t::string:
    return value.get<std::string>();
  case Json::value_t::binary: {
    Param large{parse_number(json_text(value)).value_or(0)};
    large.exact = json_text(value);
    return large;
  }
  case Json::value_t::array: {
    std::vector<Param> items;
    std::ranges::transform(value.get_ref<const Json::array_t&>(), std::back_inserter(items),
                           param_from);
    return items;
  }
  case Json::value_t::object: {
    Params entries;
    for (const auto& [name, entry] : value.get_ref<const Json::object_t&>()) {
      entries.insert_or_assign(name, param_from(entry));
    }
    return entries;
  }
  default:
    return Param::null();
  }
}

std::string json_of(const Param& value) { return compact_json(json_from(value)); }

Param parse_json(std::string_view text) {
  const std::optional<Json> value = parse_exact_json(text);
  if (!value) {
    throw std::invalid_argument("this text is not JSON, or it nests too deep");
  }
  return param_from(*value);
}

} // namespace covey
