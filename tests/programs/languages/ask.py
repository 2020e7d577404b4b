import random
import socket
import sys
import threading
import time


def ask():
    byte = random.randrange(100)
    time.sleep((500 + byte) / 1000)
    server = socket.create_connection((sys.argv[1], 7000))
    server.send(bytes([byte]))
    verdict = "right" if server.recv(1)[0] == byte + 1 else "wrong"
    sys.stdout.write(f"{verdict} {byte} {time.time()}\n")


listener = socket.create_server(("", 7000))
for _ in range(3):
    threading.Thread(target=ask).start()
while True:
    with listener.accept()[0] as client:
        client.send(bytes([client.recv(1)[0] + 1]))
