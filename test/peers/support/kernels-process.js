// Loads each native library of the package that is installed in the working folder, runs the kernels, and prints
// the results, for one processor to be compared with another.
const { createRequire } = require("node:module");

const installed = createRequire(`${process.cwd()}/`);

async function main() {
  const labkit = installed("@labkit/node-red-labkit");
  const Database = installed("libsql");
  const wave = Float32Array.from({ length: 4000 }, (_, at) => Math.sin(at / 7) + Math.sin(at / 1.3) / 4);
  const points = { x: Float64Array.of(0, 1, 3, 4, 7), y: Float64Array.of(1, 4, 2, 8, 5) };
  const { transmissions } = await labkit.decodePsk(labkit.pskWav("CQ de K1ABC pse k").wav, { frequencyHz: 1000 });
  const some = (values) => [100, 200, 300].map((at) => values[at]);
  const results = {
    sqlite: new Database(":memory:").prepare("SELECT 1800000000000 + 1 AS time").get().time,
    isOwnPid: installed("koffi").load("libc.so.6").func("int getpid()")() === process.pid,
    hasSerial: typeof installed("serialport").SerialPort.binding.open === "function",
    text: transmissions.map(({ text }) => text),
    numbers: [
      ...some(labkit.convertRate(wave, 8000, 5000)),
      ...some(labkit.filterWhole(Float64Array.from(wave), { kind: "lowpass", frequencyHz: 400, order: 4 }, 8000)),
      ...some(labkit.resample(points, { method: "pchip", count: 400 }).y),
    ],
  };
  console.log(JSON.stringify({ arch: process.arch, results }));
}

void main();
