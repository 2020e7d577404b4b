#include "robot/tracer/network/diversion.hpp"

#include <netinet/in.h>

#include <linux/if_ether.h>
#include <linux/tc_act/tc_mirred.h>
#include <netlink/route/act/mirred.h>
#include <netlink/route/action.h>
#include <netlink/route/classifier.h>
#include <netlink/route/cls/u32.h>
#include <netlink/route/qdisc.h>

#include "robot/init/netlink.hpp"

namespace covey {
namespace {

auto filter_hook(const Interface& interface) {
  auto hook = owned(rtnl_qdisc_alloc(), rtnl_qdisc_put);
  rtnl_tc_set_ifindex(TC_CAST(hook.get()), interface.device());
  rtnl_tc_set_parent(TC_CAST(hook.get()), TC_H_CLSACT);
  rtnl_tc_set_handle(TC_CAST(hook.get()), TC_H_MAKE(TC_H_CLSACT, 0));
  rtnl_tc_set_kind(TC_CAST(hook.get()), "clsact");
  return hook;
}

/// Frames of a protocol whose destination begins with those bits.
struct DivertedFrames {
  std::uint16_t protocol;
  std::uint32_t bits;
  std::uint32_t mask;
};

bool add_diverting_filter(const Network& network, const Interface& interface,
                          DivertedFrames frames) {
  constexpr int loopback_index = 1;
  const auto action = owned(rtnl_act_alloc(), rtnl_act_put);
  rtnl_tc_set_kind(TC_CAST(action.get()), "mirred");
  rtnl_mirred_set_action(action.get(), TCA_EGRESS_REDIR);
  rtnl_mirred_set_policy(action.get(), TC_ACT_STOLEN);
  rtnl_mirred_set_ifindex(action.get(), loopback_index);
  const auto filter = owned(rtnl_cls_alloc(), rtnl_cls_put);
  rtnl_tc_set_ifindex(TC_CAST(filter.get()), interface.device());
  rtnl_tc_set_parent(TC_CAST(filter.get()), TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_EGRESS));
  rtnl_tc_set_kind(TC_CAST(filter.get()), "u32");
  rtnl_cls_set_protocol(filter.get(), frames.protocol);
  rtnl_u32_add_key(filter.get(), htonl(frames.bits), htonl(frames.mask), -ETH_HLEN, 0);
  rtnl_u32_add_action(filter.get(), action.get());
  rtnl_u32_set_cls_terminal(filter.get());
  return rtnl_cls_add(&network.netlink(), filter.get(), NLM_F_CREATE) == 0;
}

} // namespace

// `lo` would deliver any other multicast or broadcast to the robot itself, a second time.
bool divert_to_loopback(const Network& network, const Interface& interface) {
  constexpr DivertedFrames unicast{ETH_P_ALL, 0, 0x01000000};
  constexpr DivertedFrames arp{ETH_P_ARP, 0, 0};
  constexpr DivertedFrames solicitations{ETH_P_IPV6, 0x3333FF00, 0xFFFFFF00};
  return rtnl_qdisc_add(&network.netlink(), filter_hook(interface).get(),
                        NLM_F_CREATE | NLM_F_EXCL) == 0 &&
         add_diverting_filter(network, interface, unicast) &&
         add_diverting_filter(network, interface, arp) &&
         add_diverting_filter(network, interface, solicitations);
}

void end_diversion(const Network& network, const Interface& interface) {
  rtnl_qdisc_delete(&network.netlink(), filter_hook(interface).get());
}

} // namespace covey
