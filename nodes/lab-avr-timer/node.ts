import { planTimer, summarizeTimer } from "../../src/device/avr/timer";
import { defineNode } from "../../src/runtime/node/define";
import spec from "./spec";

/** The longer the period, the more software dividers there are to try. Up to this, that takes a few milliseconds. */
const INLINE_PERIOD_CYCLES = 1e6;

export default defineNode(spec, async (_msg, settings, job) => {
  const inline = settings.clock / settings.frequency <= INLINE_PERIOD_CYCLES;
  const plan = await job.run(planTimer, [settings], { inline });
  job.status(plan.warning ?? summarizeTimer(plan), plan.warning ? "warning" : "ok");
  return { payload: plan };
});
