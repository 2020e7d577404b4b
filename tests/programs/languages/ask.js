const net = require("net");
const {Worker, isMainThread, workerData} = require("worker_threads");

function ask(byte) {
  const server = net.connect(7000, workerData, () => server.write(Buffer.from([byte])));
  server.on(
      "data", ([answer]) => console.log(answer === byte + 1 ? "right" : "wrong", byte, Date.now()));
}

if (isMainThread) {
  net.createServer((client) => client.on("data", ([byte]) => client.end(Buffer.from([byte + 1]))))
      .listen(7000);
  for (let i = 0; i < 3; i++) {
    new Worker(__filename, {workerData: process.argv[2]});
  }
} else {
  const byte = Math.floor(Math.random() * 100);
  setTimeout(ask, 500 + byte, byte);
}
