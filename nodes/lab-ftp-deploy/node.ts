import { badInput, describe } from "../../src/base/errors";
import { formatBytes } from "../../src/base/format";
import { isBlank } from "../../src/base/values";
import { adopt, deploy, type DeployResult, rollBack } from "../../src/ftp/deploy/deploy";
import type { DeployProgress } from "../../src/ftp/deploy/run";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import ftpServer from "../lab-ftp-server/node";
import spec from "./spec";

const PROGRESS_INTERVAL_MS = 250;
const COMMANDS = new Map<unknown, typeof deploy>([
  ["deploy", deploy],
  ["adopt", adopt],
  ["rollback", rollBack],
]);

/** Reports the start and end of each phase, and a few steps a second between them. */
function progressReporter(job: Job<typeof spec.settings>): (progress: DeployProgress) => void {
  let last = { phase: "", time: 0 };
  return (progress) => {
    const { phase, done, total, bytes } = progress;
    const isEnd = total !== undefined && done === total;
    if (phase === last.phase && !isEnd && performance.now() - last.time < PROGRESS_INTERVAL_MS) return;
    last = { phase, time: performance.now() };
    if (phase === "waiting") job.status("waiting for another deploy", "waiting");
    else job.status(phase + (total ? ` ${done}/${total}` : "") + (bytes ? `, ${formatBytes(bytes)}` : ""), "busy");
    job.send({ payload: progress, files: undefined }, 1);
  };
}

function summary({ uploaded, deleted, unchanged, adopted, differing = [], dryRun, rolledBack }: DeployResult): string {
  const counts = adopted
    ? `${adopted.length} adopted, ${differing.length} to upload`
    : `${uploaded.length} uploaded, ${deleted.length} deleted, ${unchanged.length} unchanged`;
  return (dryRun ? "dry run: " : "") + (rolledBack ? "rolled back" : counts);
}

export default defineStatefulNode(spec, (node) => ({
  cancelCommands: ["cancel", "abort"],
  async input({ command, files }, settings, job) {
    // A misspelt "rollback" must not deploy.
    const perform = isBlank(command) ? deploy : COMMANDS.get(command);
    if (!perform) {
      throw badInput(`msg.command must be "deploy", "adopt", "rollback" or "cancel", not ${describe(command)}.`);
    }
    const server = node.service(ftpServer, settings.server);
    job.status("starting", "busy");
    const payload = await perform(server, {
      ...settings,
      files,
      verify: settings.verifyContent ? "content" : settings.verify ? "listing" : "none",
      timeLimitSeconds: settings.timeLimit,
      signal: job.signal,
      onProgress: progressReporter(job),
      onWarning: (warning) => node.raw.warn(warning),
    });
    job.status(summary(payload), payload.warnings.length > 0 ? "warning" : "ok");
    return { payload };
  },
}));
