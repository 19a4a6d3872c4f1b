// Reading and writing a large XML-RPC document through the node, beside Python's xmlrpc.client.
const { PYTHON, run } = require("../peers/support/programs");
const { startNode } = require("../support/flow");
const { benchmark, loopDelayMs, report, reportRatio, timeMs } = require("./measure");

const PYTHON_TIMES = `import statistics, sys, timeit, xmlrpc.client as rpc
xml = sys.stdin.read()
params = rpc.loads(xml)[0]
for work in lambda: rpc.loads(xml), lambda: rpc.dumps(params): print(1000 * statistics.median(timeit.repeat(work, number=1)))`;

const rows = (count) =>
  Array.from({ length: count }, (_, at) => ({ call: `N${at}CALL`, hz: 14_070_000.5 + at, snr: at % 30 }));

async function timed(name, node, payloads, pythonMs) {
  const [small, large] = payloads.map((payload) => () => node.send({ payload }));
  node.keep = false;
  const largeMs = await timeMs(large);
  reportRatio(`${name} 30,000 structs`, largeMs, "Python", pythonMs);
  report("  against a tenth of that", largeMs / (await timeMs(small)), { unit: "times as long", atMost: 15 });
  report("  event loop held", await loopDelayMs(large), { unit: "ms", atMost: 50 });
}

benchmark(async () => {
  const results = [rows(3000), rows(30_000)];
  const writer = await startNode("lab-xmlrpc", { action: "respond" });
  const calls = [];
  for (const payload of results) {
    const response = String((await writer.one({ payload })).payload);
    calls.push(
      Buffer.from(
        response
          .replace("<methodResponse>", "<methodCall><methodName>m</methodName>")
          .replace("</methodResponse>", "</methodCall>"),
      ),
    );
  }
  const [readMs, writeMs] = (await run(PYTHON, ["-c", PYTHON_TIMES], { input: calls[1] })).split("\n").map(Number);
  await timed("writing", writer, results, writeMs);
  await timed("reading", await startNode("lab-xmlrpc", { action: "read" }), calls, readMs);
});
