// The node's streams of intervals. One ends when a later reading comes, or, for live readings, when the clock says so.
import { formatDuration } from "../../src/base/duration";
import { counted, formatNumber } from "../../src/base/format";
import { inSlices } from "../../src/base/pace";
import { isBlank, type MaybePromise } from "../../src/base/values";
import type { Reading } from "../../src/payload/reading";
import type { Message } from "../../src/runtime/node/context";
import { topicOf, Topics } from "../../src/runtime/node/topics";
import type { IntervalMethod } from "../../src/signal/resample/interval-methods";
import { clockIntervals } from "../../src/signal/resample/intervals";
import { type IntervalValue, LiveIntervals } from "../../src/signal/resample/live-intervals";
import { inMs, rateOfStream, type ResampleJob, type ResampleSettings, SLICE_MESSAGES } from "./settings";

/** A reading whose time is further from this computer's clock is a replay, and no timer ends its interval. */
const MAX_LIVE_LAG_MS = 300_000;
/** The next reading with a timestamp may take longer to arrive than any before: a tenth of a step, within these. */
const [MIN_GRACE_MS, MAX_GRACE_MS] = [100, 2000];
/** A timer does not notice when the clock is set, so a long one looks again. */
const MAX_TIMER_MS = 10_000;

interface Recipe {
  method: IntervalMethod;
  step: number;
  wait: number;
  maxGap: number | undefined;
  align: boolean;
  timeZone: string;
}

class IntervalStream {
  private readonly intervals: LiveIntervals;
  private timer: NodeJS.Timeout | undefined;
  /** The longest that a reading took to arrive, for the interval before and for this one. */
  private lagsMs = [-Infinity, -Infinity];
  private graceMs = 0;
  private lastValue: number | undefined;

  constructor(readonly recipe: Recipe) {
    const { step, timeZone, align } = recipe;
    this.intervals = new LiveIntervals(recipe, (firstMs) => clockIntervals(step, firstMs, timeZone, align));
  }

  add({ value, timeMs }: Reading, isStamped: boolean, job: ResampleJob): MaybePromise<void> {
    const ended = this.intervals.process(timeMs, value);
    this.stop();
    if (ended.length > 0) this.ageLags();
    const lagMs = isStamped ? Date.now() - timeMs : 0;
    const isLive = Math.abs(lagMs) <= MAX_LIVE_LAG_MS;
    if (isLive) this.lagsMs[1] = Math.max(this.lagsMs[1], lagMs);
    this.graceMs = isStamped ? Math.max(MIN_GRACE_MS, Math.min(MAX_GRACE_MS, this.recipe.step / 10)) : 0;
    // One stray old reading does not take the timer from a live stream.
    const watch = (): void => {
      if (Math.abs(Date.now() - this.intervals.newest) <= MAX_LIVE_LAG_MS) this.watchClock(job);
    };
    const sending = this.send(ended, job, {});
    return sending ? sending.then(watch) : watch();
  }

  flush(job: ResampleJob, about: Message): MaybePromise<void> {
    this.stop();
    return this.send(this.intervals.flush(), job, about);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private ageLags(): void {
    if (this.lagsMs[1] > -Infinity) this.lagsMs = [this.lagsMs[1], -Infinity];
  }

  /** @param job of the last reading, whose other properties go on with the value. */
  private watchClock(job: ResampleJob): void {
    const { dueAt } = this.intervals;
    if (dueAt === undefined || job.node.signal.aborted) return;
    const deadlineMs = dueAt + Math.max(-MAX_LIVE_LAG_MS, ...this.lagsMs) + this.graceMs;
    const tick = (): void => {
      try {
        if (Date.now() >= deadlineMs) {
          void this.send(this.intervals.closeDue(), job, {});
          this.ageLags();
        }
        this.watchClock(job);
      } catch (error) {
        job.node.fail(error);
      }
    };
    this.timer = setTimeout(tick, Math.max(0, Math.min(MAX_TIMER_MS, deadlineMs - Date.now())));
  }

  private send(ended: IntervalValue[], job: ResampleJob, about: Message): Promise<void> | undefined {
    const { method, step } = this.recipe;
    const { dropped } = this.intervals;
    const value = (this.lastValue = ended.at(-1)?.value ?? this.lastValue);
    const describeState = (): string =>
      `${method} of ${formatDuration(step)}: ${value === undefined ? "collecting" : formatNumber(value)}` +
      (dropped > 0 ? `, ${counted(dropped, "late reading")} dropped` : "");
    job.status(describeState, dropped > 0 ? "warning" : value === undefined ? "waiting" : "ok");
    const common = {
      ...about,
      sampleRate: 1000 / step,
      reset: undefined,
      ...(method === "count" && { unit: undefined }),
    };
    const sendSlice = (from: number, to: number): undefined => {
      for (const { start, value: payload } of ended.slice(from, to)) job.send({ ...common, payload, timestamp: start });
    };
    if (ended.length <= SLICE_MESSAGES) return sendSlice(0, ended.length);
    return inSlices(ended.length, SLICE_MESSAGES, sendSlice, job.signal);
  }
}

export class IntervalStreams {
  private readonly topics = new Topics<IntervalStream>();

  addReading(
    msg: Message,
    reading: Reading,
    method: IntervalMethod,
    settings: ResampleSettings,
    job: ResampleJob,
  ): MaybePromise<void> {
    const { lateness, align, timeZone } = settings;
    const step = inMs(settings.step) ?? 1000 / rateOfStream(settings);
    const recipe: Recipe = { method, step, wait: 1000 * lateness, maxGap: inMs(settings.maxGap), align, timeZone };
    let stream = this.topics.of(msg, () => new IntervalStream(recipe));
    if (Object.entries(stream.recipe).some(([name, value]) => recipe[name as keyof Recipe] !== value)) {
      stream.stop();
      this.topics.states.set(topicOf(msg), (stream = new IntervalStream(recipe)));
    }
    return stream.add(reading, !isBlank(msg.timestamp), job);
  }

  /** The stream of the message's topic, or all where it has none. */
  addressed(msg: Message): [topic: string, stream: IntervalStream][] {
    const wanted = topicOf(msg);
    return [...this.topics.states].filter(([topic]) => wanted === "" || topic === wanted);
  }

  /** Obeys `msg.reset`, as `Topics.reset` does. */
  reset(msg: Message): void {
    if (msg.reset === undefined || msg.reset === false) return;
    for (const [, stream] of this.addressed(msg)) stream.stop();
    this.topics.reset(msg);
  }
}
