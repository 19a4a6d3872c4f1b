import type { ConnectionOptions } from "node:tls";
import iconv from "iconv-lite";
import type { NodeAPI } from "node-red";
import { badSetting, describe } from "../../src/base/errors";
import { readLogin } from "../../src/ftp/remote/secrets";
import type { Endpoint } from "../../src/ftp/remote/session";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import type spec from "./spec";

const DEFAULT_PORTS = { ftps: 21, ftp: 21, "ftps-implicit": 990, sftp: 22 };

/** Node-RED's own tls-config node. */
interface TlsConfig {
  valid?: boolean;
  addTLSOptions?(options: ConnectionOptions): ConnectionOptions;
}

function tlsOptions(red: NodeAPI, id: string): ConnectionOptions {
  const node = red.nodes.getNode(id) as TlsConfig | null;
  if (!node?.valid || !node.addTLSOptions) {
    throw badSetting("The TLS settings are not deployed yet, or their files cannot be read. Check them, and deploy.");
  }
  return node.addTLSOptions({});
}

export function endpointOf(
  red: NodeAPI,
  settings: SettingsOf<typeof spec>,
  credentials: Readonly<Record<string, string | undefined>>,
): Endpoint {
  const { protocol, login, tls, encoding, fingerprint, knownHostsFile } = settings;
  const host = settings.host?.trim().replace(/^\[(.*)\]$/, "$1");
  if (!host) throw badSetting("The FTP server has no host. Open its settings and enter one.");
  if (login === "key" && protocol !== "sftp")
    throw badSetting("A private key is for SFTP. Choose SFTP, or a password.");
  if (!iconv.encodingExists(encoding) || iconv.encode("CWD /", encoding).toString() !== "CWD /") {
    throw badSetting(`${describe(encoding)} is no encoding for file names. Use one such as utf8 or latin1.`);
  }
  return {
    ...{ protocol, host, encoding, fingerprint, knownHostsFile },
    port: settings.port ?? DEFAULT_PORTS[protocol],
    login: () => readLogin({ ...settings, ...credentials, method: login }, host),
    timeoutMs: 1000 * settings.timeout,
    tls: tls && protocol.startsWith("ftps") ? tlsOptions(red, tls) : undefined,
    active: settings.dataMode === "active",
  };
}
