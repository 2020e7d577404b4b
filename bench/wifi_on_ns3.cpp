// One case of wifi.py on ns-3. It prints the datagrams that arrived, and those that were sent.

#include <iostream>
#include <sstream>

#include <ns3/command-line.h>
#include <ns3/config.h>
#include <ns3/double.h>
#include <ns3/inet-socket-address.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/mobility-helper.h>
#include <ns3/neighbor-cache-helper.h>
#include <ns3/simulator.h>
#include <ns3/socket.h>
#include <ns3/string.h>
#include <ns3/traffic-control-helper.h>
#include <ns3/udp-socket-factory.h>
#include <ns3/yans-wifi-helper.h>

namespace {

constexpr std::uint16_t port = 9000;
constexpr std::uint32_t payload_bytes = 1472;

struct Case {
  std::string standard;
  std::string mode;              ///< Empty for the rate that suits the signal.
  std::string places;            ///< x and y of each node. The first receives, and the others send.
  bool has_access_point = false; ///< It stands at the origin.
  bool broadcasts = false;
  double nakagami = 0;
  double sensitivity_dbm = 0;
  double interval = 0; ///< Seconds between a sender's datagrams.
  double start = 0;    ///< They begin then, and count from a second later,
  double seconds = 0;  ///< for that long.
};

ns3::NetDeviceContainer install_wifi(const Case& run, const ns3::NodeContainer& stations,
                                     const ns3::NodeContainer& access_points) {
  ns3::Config::SetDefault("ns3::ThresholdPreambleDetectionModel::MinimumRssi",
                          ns3::DoubleValue{run.sensitivity_dbm});
  // As in Covey's queues, frames do not expire.
  ns3::Config::SetDefault("ns3::WifiMacQueue::MaxDelay", ns3::StringValue{"1000s"});
  ns3::Config::SetDefault("ns3::WifiMacQueue::MaxSize", ns3::StringValue{"1000p"});
  ns3::YansWifiChannelHelper channel = ns3::YansWifiChannelHelper::Default();
  if (const ns3::DoubleValue shape{run.nakagami}; run.nakagami > 0) {
    channel.AddPropagationLoss("ns3::NakagamiPropagationLossModel", "m0", shape, "m1", shape, "m2",
                               shape);
  }
  ns3::YansWifiPhyHelper phy;
  phy.SetChannel(channel.Create());
  phy.Set("ChannelSettings", ns3::StringValue{"{36, 20, BAND_5GHZ, 0}"});
  phy.Set("CcaSensitivity", ns3::DoubleValue{run.sensitivity_dbm});
  ns3::WifiHelper wifi;
  wifi.SetStandard(run.standard == "a" ? ns3::WIFI_STANDARD_80211a : ns3::WIFI_STANDARD_80211n);
  if (run.mode.empty()) {
    wifi.SetRemoteStationManager("ns3::IdealWifiManager");
  } else {
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode",
                                 ns3::StringValue{run.mode});
  }
  ns3::WifiMacHelper mac;
  mac.SetType(run.has_access_point ? "ns3::StaWifiMac" : "ns3::AdhocWifiMac");
  ns3::NetDeviceContainer devices = wifi.Install(phy, mac, stations);
  mac.SetType("ns3::ApWifiMac");
  wifi.Install(phy, mac, access_points);
  return devices;
}

struct Counts {
  double from = 0;
  std::uint64_t sent = 0;
  std::uint64_t arrived = 0;

  bool is_open() const { return ns3::Simulator::Now().GetSeconds() >= from; }

  void receive(ns3::Ptr<ns3::Socket> socket) { // NOLINT(performance-unnecessary-value-param)
    while (socket->Recv()) {
      arrived += is_open() ? 1 : 0;
    }
  }

  void send(const ns3::Ptr<ns3::Socket>& socket, double interval) {
    socket->Send(ns3::Create<ns3::Packet>(payload_bytes));
    sent += is_open() ? 1 : 0;
    ns3::Simulator::Schedule(ns3::Seconds(interval), &Counts::send, this, socket, interval);
  }
};

} // namespace

int main(int argc, char** argv) {
  Case run;
  ns3::CommandLine words;
  words.AddValue("standard", "", run.standard);
  words.AddValue("mode", "", run.mode);
  words.AddValue("places", "", run.places);
  words.AddValue("access_point", "", run.has_access_point);
  words.AddValue("broadcast", "", run.broadcasts);
  words.AddValue("nakagami", "", run.nakagami);
  words.AddValue("sensitivity", "", run.sensitivity_dbm);
  words.AddValue("interval", "", run.interval);
  words.AddValue("start", "", run.start);
  words.AddValue("seconds", "", run.seconds);
  words.Parse(argc, argv);

  const auto places = ns3::CreateObject<ns3::ListPositionAllocator>();
  std::istringstream numbers{run.places};
  for (ns3::Vector place; numbers >> place.x && numbers.ignore() >> place.y; numbers.ignore()) {
    places->Add(place);
  }
  const ns3::NodeContainer stations{places->GetSize()};
  const ns3::NodeContainer access_points{run.has_access_point ? 1U : 0U};
  places->Add(ns3::Vector{});
  ns3::MobilityHelper mobility;
  mobility.SetPositionAllocator(places);
  mobility.Install({stations, access_points});

  const ns3::NetDeviceContainer devices = install_wifi(run, stations, access_points);
  ns3::InternetStackHelper internet;
  internet.SetIpv6StackInstall(false);
  internet.InstallAll();
  const ns3::Ipv4InterfaceContainer addresses =
      ns3::Ipv4AddressHelper{"10.0.0.0", "255.255.0.0"}.Assign(devices);
  ns3::TrafficControlHelper{}.Uninstall(devices);
  // A station forgets its neighbours when it joins an access point.
  ns3::Simulator::Schedule(ns3::Seconds(run.start / 2),
                           [&] { ns3::NeighborCacheHelper{}.PopulateNeighborCache(addresses); });

  Counts counts{run.start + 1};
  for (std::uint32_t i = 0; i < stations.GetN(); ++i) {
    const auto socket =
        ns3::Socket::CreateSocket(stations.Get(i), ns3::UdpSocketFactory::GetTypeId());
    if (i == 0) {
      socket->Bind(ns3::InetSocketAddress{ns3::Ipv4Address::GetAny(), port});
      socket->SetRecvCallback(ns3::MakeCallback(&Counts::receive, &counts));
      continue;
    }
    socket->SetAllowBroadcast(true);
    socket->Connect(ns3::InetSocketAddress{
        run.broadcasts ? ns3::Ipv4Address::GetBroadcast() : addresses.GetAddress(0), port});
    ns3::Simulator::Schedule(ns3::Seconds(run.start + run.interval * i / stations.GetN()),
                             &Counts::send, &counts, socket, run.interval);
  }
  ns3::Simulator::Stop(ns3::Seconds(counts.from + run.seconds));
  ns3::Simulator::Run();
  ns3::Simulator::Destroy();
  std::cout << counts.arrived << ' ' << counts.sent << '\n';
}
