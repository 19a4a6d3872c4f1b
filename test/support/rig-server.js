// A stand-in for rigctld on loopback, for the faults that hamlib's dummy rig never has.
const { once } = require("node:events");
const net = require("node:net");
const readline = require("node:readline");
const { afterTest } = require("./cleanup");

/** `rig.intercept(command)` may give a reply in place of the radio's, or null for none. */
async function startRigServer() {
  const rig = { ptt: 0, dialHz: 14_070_000, commands: [], intercept: () => undefined };
  const sockets = new Set();
  const obey = (command) => {
    const [verb, value] = command.split(" ");
    if (verb === "t" || verb === "f") return verb === "t" ? rig.ptt : rig.dialHz;
    rig[verb === "T" ? "ptt" : "dialHz"] = Number(value);
    return "RPRT 0";
  };
  const server = net.createServer((socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    const lines = readline.createInterface({ input: socket }).on("error", () => undefined);
    lines.on("line", (command) => {
      rig.commands.push(command);
      const reply = rig.intercept(command);
      if (reply !== null) socket.write(`${reply ?? obey(command)}\n`);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  rig.port = server.address().port;
  rig.node = { id: "rig", type: "lab-rig-server", port: rig.port };
  rig.hangUp = () => sockets.forEach((socket) => socket.destroy());
  afterTest(() => {
    server.close();
    rig.hangUp();
  });
  return rig;
}

/** Points a flow's radios at a stand-in: a transmit node releases its radio at start, and a real one may be there. */
async function withOwnRig(nodes) {
  if (!nodes.some(({ type }) => type === "lab-rig-server")) return nodes;
  const { port } = await startRigServer();
  return nodes.map((node) => (node.type === "lab-rig-server" ? { ...node, port } : node));
}

module.exports = { startRigServer, withOwnRig };
