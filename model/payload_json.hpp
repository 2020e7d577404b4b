#pragma once

#include "covey/controller.hpp"
#include "util/base64.hpp"
#include "util/json.hpp"

namespace covey {

/// A payload as controllers' lines and exports have it. Beside a body, empty parts are left out.
inline Json payload_json(const Payload& payload) {
  Json object = Json::object();
  if (payload.body.empty() || !payload.values.empty()) {
    object["values"] = json_list(payload.values);
  }
  if (payload.body.empty() || !payload.data.empty()) {
    object["data"] = to_base64(payload.data);
  }
  if (!payload.body.empty()) {
    object["body"] = verbatim_json(payload.body);
  }
  return object;
}

} // namespace covey
