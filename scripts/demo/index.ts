// `npm start`: Node-RED with the demo's flows, and a web host to publish to, all on loopback.
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { messageOf } from "../../src/base/errors";
import { ROOT } from "../build/files";
import { CREDENTIALS, demoFlows } from "./flows";
import { HOST, startWebHost } from "./ftps-server";

const STATE = path.resolve(process.env.LABKIT_DEMO_DIR ?? path.join(ROOT, ".demo"));
const SITE = path.join(STATE, "site");

function save(name: string, content: string): string {
  const file = path.join(STATE, name);
  fs.writeFileSync(file, content, { mode: 0o600 });
  return file;
}

/** Leaves a file from an earlier run as it is, and gives the content. */
function keep(name: string, firstContent: string): string {
  if (!fs.existsSync(path.join(STATE, name))) save(name, firstContent);
  return fs.readFileSync(path.join(STATE, name), "utf8");
}

/** The wanted port, or any other where that one is taken. */
async function freePort(wanted: number): Promise<number> {
  const probe = net.createServer();
  await once(probe.listen(wanted, HOST), "listening").catch(() => once(probe.listen(0, HOST), "listening"));
  const { port } = probe.address() as net.AddressInfo;
  await once(probe.close(), "close");
  return port;
}

function settings(port: number): object {
  return {
    uiHost: HOST,
    uiPort: port,
    nodesDir: [ROOT],
    flowFile: "flows.json",
    credentialSecret: keep("secret", randomBytes(32).toString("hex")),
    httpStatic: [{ path: SITE, root: "/site/" }],
    dashboard: { maxHttpBufferSize: 1e8 },
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
  };
}

function announce(url: string): void {
  console.log(`
  labkit is running, with simulated sensors and a simulated radio band. Ctrl-C ends it.

    Dashboard        ${url}/dashboard/
    Flow editor      ${url}/
    Published pages  ${url}/site/hive/ and ${url}/site/station/  (after 10 s)

  Your changes are kept in ${STATE}. Delete that folder to start afresh.
`);
}

async function main(): Promise<void> {
  console.log("Starting Node-RED, and a web host for it to publish to.");
  fs.mkdirSync(SITE, { recursive: true });
  const host = await startWebHost(SITE);
  const port = await freePort(Number(process.env.PORT ?? 1880));
  keep("flows.json", JSON.stringify(demoFlows()));
  keep("flows_cred.json", JSON.stringify(CREDENTIALS));
  const settingsFile = save("settings.js", `module.exports = ${JSON.stringify(settings(port), null, 2)};\n`);
  const env = {
    ...process.env,
    DEMO_FTP_PORT: String(host.port),
    DEMO_FTP_PASSWORD: host.password,
    DEMO_FTP_CERTIFICATE: save("certificate.pem", host.certificate),
  };

  const args = [require.resolve("node-red/red.js"), "--userDir", STATE, "--settings", settingsFile];
  const nodeRed = spawn(process.execPath, args, { env, stdio: ["ignore", "pipe", "inherit"] });
  let log: string | undefined = "";
  nodeRed.stdout.on("data", (chunk: Buffer) => {
    process.stdout.write(chunk);
    if (log === undefined || !(log += chunk.toString()).includes("Started flows")) return;
    log = undefined;
    announce(`http://${HOST}:${port}`);
  });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => nodeRed.kill());
  process.on("exit", () => nodeRed.kill());
  const [code] = (await once(nodeRed, "close")) as [number | null];
  process.exit(code ?? 0);
}

main().catch((error: unknown) => {
  console.error(`The demo could not start: ${messageOf(error)}`);
  process.exit(1);
});
