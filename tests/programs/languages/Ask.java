import java.net.ServerSocket;
import java.net.Socket;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.concurrent.Executors;

public class Ask {
  static Void ask(String peer) throws Exception {
    int question = new SecureRandom().nextInt(100);
    Thread.sleep(500 + question);
    try (Socket server = new Socket(peer, 7000)) {
      server.getOutputStream().write(question);
      String verdict = server.getInputStream().read() == question + 1 ? "right " : "wrong ";
      System.out.println(verdict + question + " " + Instant.now());
    }
    return null;
  }

  public static void main(String[] words) throws Exception {
    ServerSocket listener = new ServerSocket(7000);
    for (int i = 0; i < 3; i++) {
      Executors.newSingleThreadExecutor().submit(() -> ask(words[0]));
    }
    while (true) {
      try (Socket client = listener.accept()) {
        client.getOutputStream().write(client.getInputStream().read() + 1);
      }
    }
  }
}
