import { formatBytes } from "../../src/base/format";
import { runOperation } from "../../src/ftp/client/operations";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { State } from "../../src/runtime/node/status";
import ftpServer from "../lab-ftp-server/node";
import spec from "./spec";

export default defineStatefulNode(spec, (node) => ({
  cancelCommands: ["abort", "cancel"],
  async input(msg, settings, job) {
    const { operation } = settings;
    const server = node.service(ftpServer, settings.server);
    job.status(operation, "busy");
    let state: State = "ok";
    const payload = await runOperation(server, {
      ...settings,
      payload: msg.payload,
      text: settings.transferMode === "text",
      timeLimitSeconds: settings.timeLimit,
      signal: job.signal,
      onBytes: (bytes, total) =>
        job.status(() => `${operation} ${formatBytes(bytes)} of ${formatBytes(total)}`, "busy"),
      onFile: (done, total) => job.status(`${operation} ${done}/${total}`, "busy"),
      onWarning: (warning) => {
        state = "warning";
        node.raw.warn(warning);
      },
    });
    job.status(`${operation} done`, state);
    // Connections are shared, so the working folder travels with the message.
    return operation === "cd" ? { payload, workingDir: payload } : { payload };
  },
}));
