// lab-xmlrpc against Python's xmlrpc, both ways, and against fldigi.
const assert = require("node:assert/strict");
const { once } = require("node:events");
const net = require("node:net");
const path = require("node:path");
const { pskWav } = require("../../dist/src/radio/psk/modulator");
const { afterTest, tempDir } = require("../support/cleanup");
const { deploy, nodeOf, startNode } = require("../support/flow");
const { example } = require("../support/project");
const { until } = require("../support/wait");
const { PYTHON, run, start, tool } = require("./support/programs");
const { saved } = require("./support/sound");

const VALUES = [
  ...[0, -(2 ** 31), 0.1, 1e21, 5e-324, true, null, "", " <a> & ]]> µ 😀\t\n", new Date("2024-02-29T23:59:58Z")],
  ...[Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), [], { "a b": [{}, [1, "1"]] }],
];
const PYTHON_VALUES = `[0, -2**31, 0.1, 1e21, 5e-324, True, None, "", " <a> & ]]> µ 😀\\t\\n",
  datetime.datetime(2024, 2, 29, 23, 59, 58), bytes(range(256)), [], {"a b": [{}, [1, "1"]]}]`;

const SERVER = `
import datetime, ssl, sys, xmlrpc.client, xmlrpc.server
class Handler(xmlrpc.server.SimpleXMLRPCRequestHandler):
    def do_POST(self):
        if len(sys.argv) < 3 or self.headers["Authorization"] == "Basic bWU6cMOkOnNz": return super().do_POST()
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_error(401)
server = xmlrpc.server.SimpleXMLRPCServer(("127.0.0.1", 0), Handler, logRequests=False, allow_none=True,
    use_builtin_types=True, encoding=sys.argv[1])
if len(sys.argv) > 2:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(sys.argv[2], sys.argv[3])
    server.socket = context.wrap_socket(server.socket, server_side=True)
def fail(): raise xmlrpc.client.Fault(42, "No <such> µ")
values = ${PYTHON_VALUES}
for name, function in {"values": lambda: values, "same": lambda *got: repr(list(got)) == repr(values),
    "repr": lambda *got: repr(got), "fail": fail}.items(): server.register_function(function, name)
server.register_multicall_functions()
print("port", server.server_address[1], "open", flush=True)
server.serve_forever()`;

async function pythonServer(...args) {
  const server = start(PYTHON, ["-c", SERVER, ...args]);
  afterTest(() => server.stop());
  return (await server.printed(/port (\d+) open/))[1];
}

describe("lab-xmlrpc calling Python", () => {
  for (const encoding of ["utf-8", "iso-8859-1"]) {
    it(`passes every type both ways, to a server that answers in ${encoding}`, async () => {
      const node = await startNode("lab-xmlrpc", { url: `http://127.0.0.1:${await pythonServer(encoding)}/RPC2` });
      const call = async (method, payload, more) => (await node.one({ method, payload, ...more })).payload;
      assert.deepEqual(await call("values"), VALUES);
      assert.equal(await call("same", VALUES), true);
      assert.equal(
        await call("repr", [7, "8", { a: { $double: 9 } }, 2n ** 62n, "a\r\n"], { types: "double, int" }),
        "(7.0, 8, {'a': 9.0}, 4611686018427387904, 'a\\r\\n')",
      );
      const calls = [
        { methodName: "repr", params: [1] },
        { methodName: "fail", params: [] },
      ];
      const fault = { faultCode: 42, faultString: "No <such> µ" };
      assert.deepEqual(await call("system.multicall", calls, { parameters: "single" }), [["(1,)"], fault]);
      const { faultCode, faultString } = await node.refuses({ method: "fail" }, "LAB_XMLRPC_FAULT");
      assert.deepEqual({ faultCode, faultString }, fault);
    });
  }

  it("logs in over HTTPS, and trusts only a certificate that it was given", async () => {
    const [cert, key] = ["cert.pem", "key.pem"].map((name) => path.join(tempDir(), name));
    const options =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    await run("openssl", [...options.split(" "), "-out", cert, "-keyout", key]);
    const settings = { url: `https://127.0.0.1:${await pythonServer("utf-8", cert, key)}/`, method: "repr" };
    const flow = await deploy([
      { id: "tls", type: "tls-config", cert: "", key: "", ca: cert, verifyservercert: true },
      nodeOf("lab-xmlrpc", { ...settings, tls: "tls", credentials: { user: "me", password: "pä:ss" } }),
      nodeOf("lab-xmlrpc", { ...settings, id: "stranger", tls: "tls" }),
      nodeOf("lab-xmlrpc", { ...settings, id: "wary" }),
    ]);
    assert.equal((await flow.probe("node").one({ payload: 1 })).payload, "(1,)");
    await flow.probe("stranger").refuses({}, "LAB_XMLRPC_AUTH", /Set the user/);
    await flow.probe("wary").refuses({}, "LAB_XMLRPC_CONNECTION", /self.signed.*"TLS"/);
  });
});

describe("Python calling a flow", () => {
  it("gets every type back from the example, and a fault for a method that it lacks", async () => {
    const flow = await deploy(example("Serve XML-RPC"));
    const script = `
import datetime, sys, xmlrpc.client
flow = xmlrpc.client.ServerProxy(sys.argv[1], allow_none=True, use_builtin_types=True)
values = ${PYTHON_VALUES}
print(flow.bench.set(values), repr(flow.bench.get()) == repr(values))
try: flow.bench.erase()
except xmlrpc.client.Fault as fault: print(fault.faultCode, fault.faultString)`;
    const printed = await run(PYTHON, ["-c", script, `${flow.url}/labkit-rpc`]);
    assert.equal(printed, 'True True\n-32601 There is no method "bench.erase".\n');
    assert.deepEqual(flow.probe("serve.set").node.context().flow.get("value"), VALUES);
  });
});

describe('the example "Drive fldigi"', () => {
  it("tunes a real fldigi, and shows what it receives", async () => {
    const socket = path.join(tempDir(), "rpc");
    const fldigi = start(PYTHON, [tool("fldigi-server"), socket]);
    afterTest(() => fldigi.stop());
    await fldigi.printed(/ready/);
    const bridge = net.createServer((outer) => {
      const inner = net.connect(socket);
      outer
        .on("error", () => inner.destroy())
        .pipe(inner)
        .on("error", () => outer.destroy())
        .pipe(outer);
    });
    await once(bridge.listen(0, "127.0.0.1"), "listening");
    afterTest(() => void bridge.close());
    const url = `http://127.0.0.1:${bridge.address().port}/RPC2`;
    const nodes = example("Drive fldigi").map((node) => (node.url ? { ...node, url } : node));
    const flow = await deploy([...nodes, nodeOf("lab-xmlrpc", { url })]);
    const press = (button) => flow.probe(`fldigi.${button}`).node.receive({});
    const ask = async (method) => (await flow.probe("node").one({ method })).payload;

    press("version");
    assert.match((await flow.probe("fldigi.name").messages())[0].payload, /^fldigi.\d/);
    await flow.probe("node").one({ method: "modem.set_by_name", payload: "RTTY" });
    press("tune");
    await flow.probe("fldigi.dial").messages();
    assert.deepEqual([await ask("modem.get_name"), await ask("main.get_frequency")], ["BPSK31", 14_070_000]);
    assert.ok(Math.abs((await ask("modem.get_carrier")) - 1000) <= 2);
    assert.ok((await ask("fldigi.list")).some(({ name }) => name === "text.add_tx"));
    await flow
      .probe("node")
      .refuses({ method: "main.set_frequency", payload: 7_000_000 }, "LAB_XMLRPC_FAULT", /"Types"/);

    press("listen");
    fldigi.child.stdin.write(`${saved("cq.wav", pskWav("CQ CQ de N0CALL <test> k").wav)}\n`);
    const heard = () =>
      flow
        .probe("fldigi.lines")
        .outputs[0].map(({ payload }) => payload)
        .join("");
    await until(() => heard().includes("de N0CALL <test>"), "the text", 60_000);
    assert.deepEqual(
      flow.log.filter(({ id }) => id !== "node"),
      [],
    );
  });
});
