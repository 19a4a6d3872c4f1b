import { drawBadge, formatValue, readBadgeValue } from "../../src/report/badge/svg";
import { defineNode } from "../../src/runtime/node/define";
import spec from "./spec";

export default defineNode(spec, (msg, settings, job) => {
  const row = readBadgeValue(msg.payload);
  const label = settings.label ?? row.label ?? (typeof msg.topic === "string" ? msg.topic : "");
  const options = { ...settings, label, unit: settings.unit ?? row.unit };
  const payload = drawBadge(row.value, options);
  job.status(() => formatValue(row.value, options));
  return { payload };
});
