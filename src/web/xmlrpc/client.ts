// One call over HTTP or HTTPS. A call may change something on the server, so it is never repeated or redirected.
import http from "node:http";
import https from "node:https";
import { codeOf, describe, LabError, messageOf, overLimit, shorten } from "../../base/errors";
import { formatBytes, formatNumber } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { MalformedXmlRpc, readXmlRpc } from "./read";

const CHECKED_STEP_BYTES = 1 << 24;
const CONNECTION_CURES: [RegExp, string][] = [
  [/ECONNREFUSED/, "Check that the server runs, and its port."],
  [/ENOTFOUND|EAI_AGAIN/, "Check the host's name."],
  [/CERT|SIGNATURE/, 'To trust a certificate of your own, add it under "TLS".'],
  [/EPROTO|WRONG_VERSION|HPE_|ECONNRESET/, "Check whether the server speaks http or https."],
];

export interface XmlRpcServer {
  url: URL;
  user?: string;
  password?: string;
  tls?: https.RequestOptions;
  /** For the whole call. */
  timeoutSeconds: number;
  maxBytes: number;
}

function serverError(message: string, status?: number): LabError {
  return new LabError("LAB_XMLRPC_SERVER", message, { status });
}

function statusError({ statusCode: status = 0, headers }: http.IncomingMessage, { url, user }: XmlRpcServer): LabError {
  const answer = `${url.host} answered HTTP ${status} ${http.STATUS_CODES[status] ?? ""}`.trim();
  if (status === 401) {
    const wantsOther = /^(?!.*\bbasic\b)\w+/i.exec(headers["www-authenticate"] ?? "")?.[0];
    const cure = wantsOther
      ? `It wants a ${shorten(wantsOther, 20)} login, and labkit has only Basic.`
      : `${user ? "Check" : "Set"} the user and the password.`;
    return new LabError("LAB_XMLRPC_AUTH", `${answer}. ${cure}`, { status });
  }
  if (headers.location)
    return serverError(`${answer}, to ${shorten(headers.location, 200)}. Set that URL if you trust it.`, status);
  return serverError(
    `${answer}.${[404, 405].includes(status) ? " Check the URL's path: many servers use /RPC2." : ""}`,
    status,
  );
}

function send(server: XmlRpcServer, body: Buffer, signal: AbortSignal): Promise<http.IncomingMessage> {
  const { url, user, password, tls } = server;
  const headers = { "User-Agent": "labkit", "Content-Type": "text/xml", "Content-Length": body.length };
  const auth = user || password ? `${user ?? ""}:${password ?? ""}` : undefined;
  return new Promise((resolve, reject) => {
    // A connection of its own: small servers close an idle one unannounced, and some serve only one at a time.
    const options = { ...tls, method: "POST", headers, auth, signal, agent: false };
    (url.protocol === "https:" ? https : http).request(url, options, resolve).on("error", reject).end(body);
  });
}

async function receive(response: http.IncomingMessage, server: XmlRpcServer): Promise<Buffer> {
  const { maxBytes } = server;
  const tooLarge = (): LabError =>
    overLimit(`The answer is larger than ${formatBytes(maxBytes)}. Ask for less, or raise "Size limit".`);
  if (response.statusCode !== 200) throw statusError(response, server);
  if (Number(response.headers["content-length"]) > maxBytes) throw tooLarge();
  const chunks: Buffer[] = [];
  let [length, checked] = [0, 0];
  for await (const chunk of response as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > maxBytes) throw tooLarge();
    if (length < checked + CHECKED_STEP_BYTES) continue;
    requireMemory(2 * length, "The answer", "Ask for less at a time.");
    checked = length;
  }
  return Buffer.concat(chunks);
}

async function post(server: XmlRpcServer, body: Buffer, cancel: AbortSignal): Promise<Buffer> {
  const { url, timeoutSeconds } = server;
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const timer = setTimeout(stop, 1000 * timeoutSeconds);
  cancel.addEventListener("abort", stop);
  let response: http.IncomingMessage | undefined;
  try {
    cancel.throwIfAborted();
    response = await send(server, body, controller.signal);
    return await receive(response, server);
  } catch (error) {
    cancel.throwIfAborted();
    if (error instanceof LabError) throw error;
    if (controller.signal.aborted) {
      throw overLimit(
        `${url.host} did not finish in ${formatNumber(timeoutSeconds)} s. It may still carry the call out.`,
      );
    }
    if (response)
      throw new LabError("LAB_XMLRPC_CONNECTION", `${url.host} broke the connection in the middle of its answer.`);
    const code = codeOf(error) ?? "";
    const cure = CONNECTION_CURES.find(([pattern]) => pattern.test(code))?.[1] ?? "Check the URL and the network.";
    const cause = code === "EPROTO" ? code : messageOf(error) || code;
    throw new LabError(
      "LAB_XMLRPC_CONNECTION",
      `The connection to ${url.host} failed: ${shorten(cause, 200)}. ${cure}`,
    );
  } finally {
    clearTimeout(timer);
    cancel.removeEventListener("abort", stop);
    response?.destroy();
  }
}

/** Sends a call from `writeCall`, and gives its result. That is null where the method gives none. */
export async function callServer(
  server: XmlRpcServer,
  method: string,
  call: Buffer,
  signal: AbortSignal,
): Promise<unknown> {
  const body = await post(server, call, signal);
  const advice = (): string =>
    body.includes("<methodResponse")
      ? "The URL is right, but the server wrote a faulty answer."
      : "Check the URL's path.";
  const notXmlRpc = (why: string): LabError =>
    serverError(`The answer of ${server.url.host} is not XML-RPC: ${why}. ${advice()}`, 200);
  const answer = await readXmlRpc(body, signal).catch((error: unknown) => {
    throw error instanceof MalformedXmlRpc ? notXmlRpc(error.message) : error;
  });
  if (answer.method !== undefined) throw notXmlRpc("it is a call");
  const { fault, params } = answer;
  if (!fault) return params.length > 1 ? params : (params[0] ?? null);
  // JavaScript has one kind of number, and servers in C++ refuse a whole one where they want a double.
  const cure = /type error|invalid.* type|type.* mismatch/i.test(fault.faultString)
    ? ' Check "Types": a whole number goes as an int.'
    : "";
  const text = shorten(fault.faultString.trim().replace(/\.$/, ""), 1000);
  throw new LabError("LAB_XMLRPC_FAULT", `${describe(method)} gave fault ${fault.faultCode}: ${text}.${cure}`, {
    ...fault,
  });
}
