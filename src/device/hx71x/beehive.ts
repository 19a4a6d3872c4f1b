// A made-up beehive in summer, as a pure function of time: its past and its present fit together whenever they are asked for.
import { seededRandom } from "../../base/random";

const DAY_MS = 86_400_000;
/** The honey is taken off after this many days, and the season starts again. */
const SEASON_DAYS = 84;
const EMPTY_KG = 34;
/** The nectar that a fine day brings at the height of a flow, and the days from one flow to the next. */
const FLOW = { peakKg: 1.5, periodDays: 21 };
/** The share of a day's nectar that the bees evaporate by the next morning. */
const EVAPORATED = 0.3;
const EATEN_KG_A_DAY = 0.12;
const FORAGERS_KG = 0.7;

export interface HiveState {
  weightKg: number;
  /** Of the air. */
  temperatureC: number;
}

/** From 0 for a cold, wet day to 1 for a fine one. Spells last a few days. */
function weatherOf(day: number): number {
  const draw = (at: number): number => seededRandom(Math.imul(at, 0x2545f491))();
  return Math.min(1, Math.max(0, 0.8 * (draw(day - 1) + draw(day)) - 0.1));
}

function nectarKg(day: number): number {
  return FLOW.peakKg * weatherOf(day) * (0.1 + 0.9 * Math.sin((Math.PI * day) / FLOW.periodDays) ** 2);
}

/** Rises smoothly from 0 at `from` to 1 at `to`. */
function smoothStep(x: number, from: number, to: number): number {
  const share = Math.min(1, Math.max(0, (x - from) / (to - from)));
  return share * share * (3 - 2 * share);
}

/** @param utcOffsetMs places the hive's noon. By default it is that of this computer's time zone in January. */
export function beehiveAt(timeMs: number, utcOffsetMs = -60_000 * new Date(2024, 0).getTimezoneOffset()): HiveState {
  // The hive's day runs from 6:00 to 6:00, so that each night belongs to the day before it.
  const days = (timeMs + utcOffsetMs) / DAY_MS - 0.25;
  const day = Math.floor(days);
  const hour = 6 + 24 * (days - day);
  const seasonStart = SEASON_DAYS * Math.floor(day / SEASON_DAYS);

  let storedKg = -EATEN_KG_A_DAY * (days - seasonStart);
  for (let past = seasonStart; past < day; past++) storedKg += (1 - EVAPORATED) * nectarKg(past);
  const freshKg = nectarKg(day) * (smoothStep(hour, 9, 20) - EVAPORATED * smoothStep(hour, 19, 30));
  const awayKg = FORAGERS_KG * weatherOf(day) * (smoothStep(hour, 6.5, 10) - smoothStep(hour, 15, 21));

  const weather = weatherOf(day - 1) + (weatherOf(day) - weatherOf(day - 1)) * smoothStep(hour, 6, 14);
  const temperatureC = 13 + 7 * weather + (2.5 + 4.5 * weather) * Math.cos((2 * Math.PI * (hour - 15)) / 24);
  return { weightKg: EMPTY_KG + storedKg + freshKg - awayKg, temperatureC };
}
