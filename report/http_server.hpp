#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace covey {

/// HTTP on loopback, for one page. It answers only requests that have its secret token, and that
/// come from no other web page.
class HttpServer {
public:
  struct Request {
    bool post = false; ///< Otherwise a GET.
    std::string path;  ///< After the token, as in "/news/1/12".
    std::string body;
  };

  struct Reply {
    unsigned status = 200;
    std::string body;
    std::string type = "text/plain";
  };

  /// `answer` is called on the server's threads, one for each connection, and may wait. Port 0 lets
  /// the system choose. Throws `InputError` if it cannot listen.
  HttpServer(std::uint16_t port, std::function<Reply(const Request&)> answer);

  /// Cuts all connections, and waits for calls of `answer` to return.
  ~HttpServer();
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;

  /// Of the path "/", with the token.
  std::string url() const;

private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

} // namespace covey
