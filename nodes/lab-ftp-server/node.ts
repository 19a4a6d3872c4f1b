import type { NodeAPI } from "node-red";
import { counted } from "../../src/base/format";
import { isRecord } from "../../src/base/values";
import { RemoteServer } from "../../src/ftp/remote/server";
import { defineConfigNode } from "../../src/runtime/node/define";
import { resolveLocalPath } from "../../src/runtime/settings/local-path";
import { ENVIRONMENT_REFERENCE, readSettings, type SettingsOf } from "../../src/runtime/settings/spec";
import { endpointOf } from "./endpoint";
import spec from "./spec";

/** What the editor holds in place of a password that is stored and unchanged. */
const STORED_PASSWORD = "__PWRD__";

function withEnvironment(values: unknown): Record<string, unknown> {
  const resolve = (value: unknown): unknown =>
    typeof value === "string" && ENVIRONMENT_REFERENCE.test(value) ? (process.env[value.slice(2, -1)] ?? value) : value;
  return Object.fromEntries(
    Object.entries(isRecord(values) ? values : {}).map(([name, value]) => [name, resolve(value)]),
  );
}

/** Finds files where the deployed node will. */
function withLocalPaths(settings: SettingsOf<typeof spec>, red: NodeAPI): SettingsOf<typeof spec> {
  const { fileWorkingDirectory } = red.settings as { fileWorkingDirectory?: string };
  const rule = { workingDirectory: fileWorkingDirectory, prefersStartFolder: true };
  const located = Object.entries(spec.settings).flatMap(([name, { isLocalPath }]) => {
    const value = (settings as Record<string, unknown>)[name];
    return isLocalPath && typeof value === "string" ? [[name, resolveLocalPath(value, rule)] as const] : [];
  });
  return { ...settings, ...Object.fromEntries(located) };
}

/** Logs in and lists a folder with the settings as typed, so that the data connection is tried too. */
async function test(request: Record<string, unknown>, red: NodeAPI): Promise<string> {
  const stored = withEnvironment(red.nodes.getCredentials(String(request.id)));
  const credentials = Object.entries(withEnvironment(request.credentials)).map(([name, typed]) => {
    const value = typed === STORED_PASSWORD ? stored[name] : typed;
    return [name, typeof value === "string" ? value : undefined] as const;
  });
  const typed = withLocalPaths(readSettings(spec, withEnvironment(request.settings)), red);
  const endpoint = endpointOf(red, typed, Object.fromEntries(credentials));
  const server = new RemoteServer(endpoint, 1, 0);
  try {
    return await server.run(async (session) => {
      const listing = await session.list(session.home);
      const content =
        listing && !listing.refusal
          ? `holds ${counted(listing.entries.length, "entry", "entries")}`
          : "cannot be listed";
      const security = endpoint.protocol === "ftp" ? "not encrypted" : "encrypted";
      return `Logged in, ${security}. The login folder ${session.home} ${content}.`;
    });
  } finally {
    server.close();
  }
}

export default defineConfigNode(
  spec,
  ({ red, raw, settings, credentials }) => {
    const log = settings.protocolLog ? (line: string): void => raw.log(line) : undefined;
    return new RemoteServer({ ...endpointOf(red, settings, credentials), log }, settings.connections, settings.retries);
  },
  { test },
);
