#pragma once

#include "config/keys/key.hpp"

namespace covey {

const Section<Radio>& radio_keys();

/// Checks the keys that go with `path_loss`, and sets the range by it.
void follow_path_loss(const Value& value, Radio& radio, ReadContext& context);

/// These run when the whole scenario has been read. `value` is the radio's, or a network's.
void check_latency_fits(const Value& value, const Radio& radio, const Scenario& scenario,
                        Remarks& remarks);
void check_radio_fits(const Value& top, const Value& value, const Radio& radio,
                      const Scenario& scenario, ReadContext& context);

} // namespace covey
