#include "report/http_server.hpp"

#include <atomic>
#include <future>
#include <list>
#include <random>
#include <thread>

#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <fmt/core.h>
#include <sodium.h>

#include "util/errors.hpp"

namespace covey {

using namespace std::chrono_literals;
namespace http = boost::beast::http;
using Tcp = boost::asio::ip::tcp;

class HttpServer::Parts {
public:
  Parts(std::uint16_t port, std::function<Reply(const Request&)> answer)
      : answer_(std::move(answer)) {
    std::random_device entropy;
    token_ = fmt::format("/{:08x}{:08x}{:08x}{:08x}", entropy(), entropy(), entropy(), entropy());
    try {
      acceptor_ = Tcp::acceptor{context_, {boost::asio::ip::address_v4::loopback(), port}};
    } catch (const boost::system::system_error& error) {
      throw InputError(fmt::format("cannot serve the live view on port {}: {}; choose another "
                                   "--watch-port",
                                   port, error.code().message()));
    }
    port_ = acceptor_.local_endpoint().port();
    accept_thread_ = std::jthread{[this] { admit(); }};
  }

  ~Parts() {
    closing_ = true;
    shutdown(acceptor_.native_handle(), SHUT_RDWR); // This ends a blocked accept.
  }

  Parts(const Parts&) = delete;
  Parts& operator=(const Parts&) = delete;

  std::string url() const { return fmt::format("http://127.0.0.1:{}{}/", port_, token_); }

private:
  struct Connection {
    explicit Connection(Tcp::socket accepted) : socket(std::move(accepted)) {}
    ~Connection() { shutdown(socket.native_handle(), SHUT_RDWR); }
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    Tcp::socket socket;
    std::future<void> served;
  };

  void admit() {
    constexpr std::size_t most_connections = 64;
    std::list<Connection> connections;
    while (!closing_) {
      boost::system::error_code error;
      Tcp::socket socket = acceptor_.accept(error);
      connections.remove_if([](const Connection& connection) {
        return connection.served.wait_for(0s) == std::future_status::ready;
      });
      if (!closing_ && !connections.empty() && (error || connections.size() == most_connections)) {
        connections.pop_front(); // Silent clients must not lock others out.
      }
      if (!error) {
        Connection& connection = connections.emplace_back(std::move(socket));
        connection.served =
            std::async(std::launch::async, [this, &connection] { serve(connection); });
      }
    }
    // The run may end on a request, whose reply must still go out.
    const auto deadline = std::chrono::steady_clock::now() + 1s;
    for (Connection& connection : connections) {
      shutdown(connection.socket.native_handle(), SHUT_RD);
      connection.served.wait_until(deadline);
    }
  }

  void serve(Connection& connection) const {
    constexpr std::uint64_t most_body_bytes = 65'536;
    boost::beast::flat_buffer buffer;
    try {
      for (bool again = true; again;) {
        http::request_parser<http::string_body> parser;
        parser.body_limit(most_body_bytes);
        http::read(connection.socket, buffer, parser);
        Reply reply = reply_to(parser.get());
        http::response<http::string_body> response{static_cast<http::status>(reply.status), 11,
                                                   std::move(reply.body)};
        response.set(http::field::content_type, reply.type + "; charset=utf-8");
        response.set(http::field::cache_control, "no-store");
        response.set(http::field::x_frame_options, "DENY");
        response.set("X-Content-Type-Options", "nosniff");
        again = parser.get().keep_alive() && reply.status != 403;
        response.keep_alive(again);
        response.prepare_payload();
        http::write(connection.socket, response);
      }
    } catch (const std::exception&) { // The client has left, or speaks no HTTP.
    }
    shutdown(connection.socket.native_handle(), SHUT_RDWR);
  }

  Reply reply_to(const http::request<http::string_body>& request) const {
    // Another site's name may resolve to loopback, and another page may send requests here.
    const std::string host{request[http::field::host]};
    const bool own_host =
        host == fmt::format("127.0.0.1:{}", port_) || host == fmt::format("localhost:{}", port_);
    if (!own_host || (request.count(http::field::origin) > 0 &&
                      request[http::field::origin] != "http://" + host)) {
      return {403, "This view answers only its own page, at the address that Covey printed.\n"};
    }
    const std::string target{request.target()};
    if (target.size() <= token_.size() ||
        sodium_memcmp(target.data(), token_.data(), token_.size()) != 0) {
      return {403, "Open the whole address that Covey printed, with its token.\n"};
    }
    const bool post = request.method() == http::verb::post;
    if (!post && request.method() != http::verb::get) {
      return {405, "Use GET or POST.\n"};
    }
    return answer_({post, target.substr(token_.size()), request.body()});
  }

  std::function<Reply(const Request&)> answer_;
  std::string token_;
  boost::asio::io_context context_;
  Tcp::acceptor acceptor_{context_};
  std::uint16_t port_ = 0;
  std::atomic<bool> closing_ = false;
  std::jthread accept_thread_;
};

HttpServer::HttpServer(std::uint16_t port, std::function<Reply(const Request&)> answer)
    : parts_(std::make_unique<Parts>(port, std::move(answer))) {}

HttpServer::~HttpServer() = default;

std::string HttpServer::url() const { return parts_->url(); }

} // namespace covey
