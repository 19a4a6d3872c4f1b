import fs from "node:fs/promises";
import { badSetting, messageOf } from "../../base/errors";
import { decodeText } from "../../base/text";
import type { Login } from "./session";

export interface LoginSource extends Partial<Login> {
  method: "password" | "env" | "file" | "netrc" | "key" | "anonymous";
  passwordEnv?: string;
  passwordFile?: string;
  netrcFile?: string;
  keyFile?: string;
}

const ANONYMOUS: Login = { user: "anonymous", password: "anonymous@" };

async function readSecret(file: string | undefined, what: string): Promise<string> {
  if (!file) throw badSetting(`No ${what} is set. Enter its path in the server's settings.`);
  try {
    return decodeText(await fs.readFile(file));
  } catch (error) {
    throw badSetting(`Cannot read the ${what}: ${messageOf(error)}. Check its path and permissions.`);
  }
}

/** The entry for a host, and for a user where one is given; else the `default` entry. */
export function findInNetrc(text: string, host: string, user?: string): Partial<Login> | undefined {
  // A macro runs to the next empty line, and may hold any word.
  const plain = text.replace(/\r\n?/g, "\n").replace(/^[ \t]*macdef\s.*(\n.+)*/gm, "");
  const entries: (Partial<Login> & { host?: string })[] = [];
  let keyword: string | undefined;
  let commentEnd = 0;
  for (const { 0: word, 1: inQuotes, index } of plain.matchAll(/"((?:[^"\\\n]|\\.)*)"(?!\S)|\S+/g)) {
    if (index < commentEnd) continue;
    const value = inQuotes?.replace(/\\(.)/g, "$1") ?? word;
    const entry = entries.at(-1) ?? {};
    if (keyword === "machine") entries.push({ host: value.toLowerCase() });
    else if (keyword === "login") entry.user = value;
    else if (keyword === "password" || keyword === "account") entry[keyword] = value;
    else if (word === "default") entries.push({});
    else if (word.startsWith("#")) commentEnd = `${plain}\n`.indexOf("\n", index);
    keyword = !keyword && /^(machine|login|password|account)$/.test(word) ? word : undefined;
  }
  const fitting = entries.filter((entry) => !user || (entry.user ?? user) === user);
  return fitting.find((entry) => entry.host === host.toLowerCase()) ?? fitting.find((entry) => !entry.host);
}

/** A key pasted into a one-line input has lost its line breaks. */
function restoreLines(key: string): string {
  const parts = /^(-----BEGIN [A-Z ]+-----)([A-Za-z0-9+/=\s]+)(-----END [A-Z ]+-----)$/.exec(key.trim());
  return parts ? `${parts[1]}\n${parts[2].replace(/\s/g, "").replace(/.{64}(?!$)/g, "$&\n")}\n${parts[3]}\n` : key;
}

async function secretOf(source: LoginSource, host: string): Promise<Partial<Login>> {
  switch (source.method) {
    case "anonymous":
      return ANONYMOUS;
    case "password":
      return source.user || source.password ? { password: source.password } : ANONYMOUS;
    case "env": {
      const password = process.env[source.passwordEnv ?? ""];
      if (password) return { password };
      throw badSetting("The environment variable for the password is not set. Set it before Node-RED starts.");
    }
    case "file":
      return { password: (await readSecret(source.passwordFile, "password file")).split(/[\r\n]/)[0] };
    case "netrc": {
      const file = source.netrcFile;
      const entry = findInNetrc(await readSecret(file, ".netrc file"), host, source.user);
      if (entry) return entry;
      throw badSetting(`${file} has no entry for this user at ${host}. Add "machine ${host} login … password …".`);
    }
    case "key": {
      const key = source.keyFile || !source.privateKey ? await readSecret(source.keyFile, "key file") : undefined;
      return { privateKey: key ?? restoreLines(source.privateKey ?? ""), passphrase: source.passphrase };
    }
  }
}

export async function readLogin(source: LoginSource, host: string): Promise<Login> {
  const { user, ...secrets } = { user: source.user, account: source.account, ...(await secretOf(source, host)) };
  if (!user) throw badSetting("No user name is set. Enter it in the server's settings.");
  if (/[\r\n\0]/.test([user, secrets.password, secrets.account].join(""))) {
    throw badSetting("The user name, password or account holds a line break or a zero byte. Remove it.");
  }
  return { user, ...secrets };
}
