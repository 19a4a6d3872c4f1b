import type { RequestOptions } from "node:https";
import { badInput, badSetting, describe, overLimit, shorten } from "../../src/base/errors";
import { formatBytes } from "../../src/base/format";
import { isBytes, isRecord } from "../../src/base/values";
import type { Context, Message } from "../../src/runtime/node/context";
import { defineNode, type Handler } from "../../src/runtime/node/define";
import { callServer } from "../../src/web/xmlrpc/client";
import { badCall, type Fault, FAULT_CODES, MalformedXmlRpc, readXmlRpc } from "../../src/web/xmlrpc/read";
import { readTypeList } from "../../src/web/xmlrpc/type-list";
import { writeCall, writeFault, writeResponse } from "../../src/web/xmlrpc/write";
import spec from "./spec";

type Action = Handler<typeof spec.settings>;

/** From Node-RED's own tls-config node. */
function tlsOptions({ red }: Context<typeof spec.settings>, id: string | undefined): RequestOptions | undefined {
  if (id === undefined) return undefined;
  const config = red.nodes.getNode(id) as {
    valid?: boolean;
    addTLSOptions?(options: RequestOptions): RequestOptions;
  } | null;
  if (!config?.addTLSOptions || config.valid === false)
    throw badSetting("The TLS configuration is missing or not valid. Open it.");
  return config.addTLSOptions({});
}

const call: Action = async (msg, settings, job) => {
  const { url, parameters, timeout, maxSize } = settings;
  const method = settings.method?.trim();
  if (!url || !method) throw badSetting(`No ${url ? "method" : "URL"} is set. Open the node and set one.`);
  const payload = parameters === "none" ? undefined : msg.payload;
  const params = payload === undefined ? [] : parameters === "list" && Array.isArray(payload) ? payload : [payload];
  const types = parameters === "none" ? [] : readTypeList(settings.types ?? "");
  const maxBytes = 1e6 * maxSize;
  const body = await writeCall(method, params, { types, maxBytes, signal: job.signal });
  const { user, password } = job.node.credentials;
  const server = {
    url: new URL(url),
    user,
    password,
    tls: tlsOptions(job.node, settings.tls),
    timeoutSeconds: timeout,
    maxBytes,
  };
  job.status("calling", "busy");
  const result = await callServer(server, method, body, job.signal);
  job.status(describe(result));
  return { payload: result };
};

const read: Action = async ({ payload }, { methods, maxSize }, job) => {
  const notACall = (why: string): Error => badCall(`Expected an XML-RPC call, but ${why}.`, FAULT_CODES.notWellFormed);
  if (typeof payload !== "string" && !isBytes(payload))
    throw notACall(`got ${describe(payload)}. Its content type must be text/xml`);
  if (payload.length > 1e6 * maxSize) throw overLimit(`The call is larger than ${formatBytes(1e6 * maxSize)}.`);
  const { method, params } = await readXmlRpc(payload, job.signal).catch((error: unknown) => {
    throw error instanceof MalformedXmlRpc ? notACall(error.message) : error;
  });
  if (!method) throw notACall("it names no method");
  if (methods !== undefined && !methods.split(/[\s,]+/).includes(method)) {
    throw badCall(`There is no method ${describe(method)}.`, FAULT_CODES.noSuchMethod);
  }
  job.status(shorten(method, 40));
  return { payload: params, method };
};

/** From msg.fault, or from the msg.error that a catch node adds. */
function faultOf({ fault, error }: Message): Fault | undefined {
  if (typeof fault === "string") return { faultCode: FAULT_CODES.application, faultString: fault };
  if (isRecord(fault) && Number.isInteger(fault.faultCode) && typeof fault.faultString === "string")
    return fault as unknown as Fault;
  if (!isRecord(error) || typeof error.message !== "string") {
    if (fault === undefined || fault === null) return undefined;
    throw badInput(`msg.fault must be text, or {faultCode: 4, faultString: "…"}, but is ${describe(fault)}.`);
  }
  const { faultCode = FAULT_CODES.application, faultString = error.message } = (error.cause ?? {}) as Partial<Fault>;
  return { faultCode, faultString };
}

const respond: Action = async (msg, settings, job) => {
  const fault = faultOf(msg);
  const writing = { types: readTypeList(settings.types ?? ""), maxBytes: 1e6 * settings.maxSize, signal: job.signal };
  const body = fault ? writeFault(fault) : await writeResponse(msg.payload, writing);
  if (fault) job.status(`fault ${fault.faultCode}`, "warning");
  else job.status(formatBytes(body.length));
  // A fault is an answer too, and travels with the status 200.
  return { payload: body, statusCode: 200, headers: { "content-type": "text/xml; charset=utf-8" } };
};

const ACTIONS = { call, read, respond };

export default defineNode(spec, (msg, settings, job) => ACTIONS[settings.action](msg, settings, job));
