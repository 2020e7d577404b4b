#include <chrono>
#include <iostream>
#include <random>
#include <syncstream>
#include <thread>

#include <boost/asio/ip/tcp.hpp>

using boost::asio::ip::tcp;

int main(int count, char** words) {
  boost::asio::io_context context;
  tcp::acceptor listener{context, {tcp::v4(), 7000}};
  for (int i = 0; i < 3; ++i) {
    std::thread{[peer = words[count - 1]] {
      const auto byte = static_cast<int>(std::random_device{}() % 100);
      std::this_thread::sleep_for(std::chrono::milliseconds{500 + byte});
      tcp::iostream server{peer, "7000"};
      server.put(static_cast<char>(byte)).flush();
      std::osyncstream{std::cout} << (server.get() == byte + 1 ? "right " : "wrong ") << byte << ' '
                                  << std::chrono::system_clock::now().time_since_epoch().count()
                                  << std::endl;
    }}.detach();
  }
  for (;;) {
    tcp::iostream client{listener.accept()};
    client.put(static_cast<char>(client.get() + 1)).flush();
  }
}
