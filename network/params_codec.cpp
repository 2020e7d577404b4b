#include "network/params_codec.hpp"

#include "network/codec.hpp"
#include "util/numbers.hpp"

namespace covey {

namespace {

struct ParamsEncoder {
  pb::Boot::Group& group;
  std::uint32_t numbers = 0;

  void write(const Params& params, google::protobuf::Struct& out) {
    for (const auto& [name, param] : params) {
      write(param, (*out.mutable_fields())[name]);
    }
  }

  void write(const Param& param, google::protobuf::Value& out) {
    if (param.is_null()) {
      out.set_null_value(google::protobuf::NULL_VALUE);
    } else if (const auto* flag = std::get_if<bool>(&param)) {
      out.set_bool_value(*flag);
    } else if (const auto* number = std::get_if<double>(&param)) {
      out.set_number_value(*number);
      if (!param.exact.empty()) {
        (*group.mutable_exact_numbers())[numbers] = param.exact;
      }
      ++numbers;
    } else if (const auto* text = std::get_if<std::string>(&param)) {
      out.set_string_value(*text);
    } else if (const auto* map = std::get_if<Params>(&param)) {
      write(*map, *out.mutable_struct_value());
    } else {
      google::protobuf::ListValue& list = *out.mutable_list_value();
      for (const Param& item : param.list()) {
        write(item, *list.add_values());
      }
    }
  }
};

struct ParamsDecoder {
  const pb::Boot::Group& group;
  std::uint32_t numbers = 0;

  Params read(const google::protobuf::Struct& fields) {
    Params params;
    for (const auto& entry : fields.fields()) {
      params[entry.first];
    }
    for (auto& [name, param] : params) { // Protobuf's own order is arbitrary.
      param = read(fields.fields().at(name));
    }
    return params;
  }

  Param read(const google::protobuf::Value& value) {
    if (value.has_null_value()) {
      return Param::null();
    }
    if (value.has_bool_value()) {
      return value.bool_value();
    }
    if (value.has_number_value()) {
      return read_number(value.number_value());
    }
    if (value.has_string_value()) {
      return value.string_value();
    }
    if (value.has_struct_value()) {
      return read(value.struct_value());
    }
    std::vector<Param> items;
    for (const google::protobuf::Value& item : value.list_value().values()) {
      items.push_back(read(item));
    }
    return items;
  }

  Param read_number(double rounded) {
    Param number{rounded};
    if (const auto exact = group.exact_numbers().find(numbers++);
        exact != group.exact_numbers().end()) {
      require(is_integer(exact->second), "an exact number is not made of digits");
      number.exact = exact->second;
    }
    return number;
  }
};

} // namespace

void encode_params(const Params& params, pb::Boot::Group& out) {
  ParamsEncoder{out}.write(params, *out.mutable_params());
}

Params decode_params(const pb::Boot::Group& group) {
  return ParamsDecoder{group}.read(group.params());
}

} // namespace covey
