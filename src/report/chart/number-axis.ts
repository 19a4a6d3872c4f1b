// The range, ticks and labels of an axis of numbers.
import { scaleLinear, scaleLog } from "d3-scale";

export interface Tick {
  value: number;
  label: string;
}

export interface ChartAxis {
  min: number;
  max: number;
  isLog: boolean;
  ticks: Tick[];
}

export interface AxisOptions {
  isLog?: boolean;
  /** Ends that are set, and stay as they are. */
  min?: number;
  max?: number;
}

const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
/** Numbers within these sizes are written in full. */
const [MIN_PLAIN, MAX_PLAIN] = [1e-3, 1e5];
const ROUND_STEPS = [1, 2, 2.5, 4, 5];
/** A range narrower than this share of its values is rounding noise on one value. */
const FLAT = 1e-13;
/** Below this, the step between ticks would underflow. */
const MIN_SPAN = 1e-200;

export function withMinusSign(number: string): string {
  return number.replace(/^-(?=[0.]*$)/, "").replace(/^-/, "−");
}

/** Labels with one SI prefix, and with as many decimals as it takes to tell them exactly. */
function labelled(values: number[]): Tick[] {
  const size = Math.max(...values.map(Math.abs));
  const power = size === 0 || (size >= MIN_PLAIN && size < MAX_PLAIN) ? 0 : Math.floor(Math.log10(size) / 3);
  const prefix = PREFIXES[power + PREFIXES.indexOf("")] ?? `e${3 * power}`;
  const scaled = values.map((value) => value / 1000 ** power);
  const slack = 1e-3 * Math.abs(scaled.length > 1 ? scaled[1] - scaled[0] : scaled[0]);
  let decimals = 0;
  while (decimals < 15 && scaled.some((value) => Math.abs(Number(value.toFixed(decimals)) - value) > slack)) decimals++;
  return values.map((value, i) => ({
    value,
    label: Math.abs(scaled[i]) <= slack ? "0" : withMinusSign(scaled[i].toFixed(decimals)) + prefix,
  }));
}

/** The range to show: the data's, within the ends that are set, and never of no width. */
function rangeOf([low, high]: [number, number], { isLog, min, max }: AxisOptions): [number, number] {
  if (low > high) [low, high] = isLog ? [1, 10] : [0, 1];
  [low, high] = [min ?? Math.min(low, max ?? Infinity), max ?? Math.max(high, min ?? -Infinity)];
  if (high - low > Math.max(MIN_SPAN, FLAT * Math.abs(high))) return [low, high];
  const margin = Math.abs(high) > MIN_SPAN ? 0.05 * Math.abs(high) : 1;
  return [min ?? low - margin, max ?? high + margin];
}

function logAxis(min: number, max: number, count: number): ChartAxis {
  const all = scaleLog().domain([min, max]).ticks(Math.max(count, 10));
  const leading = (value: number): number => Number(value.toExponential(0)[0]);
  const decades = all.filter((value) => leading(value) === 1);
  const every = Math.ceil(decades.length / (count + 1));
  const choices = [all, all.filter((value) => [1, 2, 5].includes(leading(value))), decades];
  const values = choices.find(({ length }) => length <= count + 2) ?? decades.filter((_, i) => i % every === 0);
  if (max / min < 3 || values.length < 2) return { ...exactAxis([min, max], count), isLog: true };
  const shortLabel = (value: number): string => (value >= 1000 && value < MAX_PLAIN ? `${value / 1000}k` : "");
  const ticks = values.map((value) => ({ value, label: shortLabel(value) || labelled([value])[0].label }));
  return { min, max, isLog: true, ticks };
}

/** An axis that ends where its range does, with about `count` ticks. */
export function exactAxis(range: [number, number], count: number, options: AxisOptions = {}): ChartAxis {
  const [min, max] = rangeOf(range, options);
  if (options.isLog) return logAxis(min, max, count);
  return { min, max, isLog: false, ticks: labelled(scaleLinear().domain([min, max]).ticks(count)) };
}

/** An axis that ends on round numbers, where its ends are not set. */
export function roundAxis(range: [number, number], count: number, options: AxisOptions): ChartAxis {
  const [low, high] = rangeOf(range, options);
  const [min, max] = options.isLog ? [low / 1.1, high * 1.1] : scaleLinear().domain([low, high]).nice(count).domain();
  return exactAxis([options.min ?? min, options.max ?? max], count, { isLog: options.isLog });
}

/** A linear axis of exactly `intervals` round steps, so that a second axis shares the grid lines of the first. */
export function matchingAxis(range: [number, number], intervals: number): ChartAxis {
  const [low, high] = rangeOf(range, {});
  for (let decade = 10 ** Math.floor(Math.log10((high - low) / intervals)); ; decade *= 10) {
    for (const step of ROUND_STEPS.map((factor) => factor * decade)) {
      const first = Math.floor(low / step + 1e-9);
      if ((first + intervals + 1e-9) * step < high) continue;
      const values = Array.from({ length: intervals + 1 }, (_, i) => (first + i) * step);
      return { min: values[0], max: values[intervals], isLog: false, ticks: labelled(values) };
    }
  }
}

/** Maps the axis onto the pixels from `start` to `end`. On a log axis, what is not positive lies far below it. */
export function projection({ min, max, isLog }: ChartAxis, start: number, end: number): (value: number) => number {
  if (!isLog) return (value) => start + ((value - min) / (max - min)) * (end - start);
  const perDecade = (end - start) / Math.log10(max / min);
  return (value) => start + Math.log10(Math.max(value, Number.MIN_VALUE) / min) * perDecade;
}
