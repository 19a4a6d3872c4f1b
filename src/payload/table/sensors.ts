// A long table has the values of several sensors in one column, and a column that says whose each row is.
import { badInput, badSetting, describe } from "../../base/errors";
import { requireMemory } from "../../base/memory";
import type { ColumnLabel, ValueColumn } from "../signal";
import { findNamed, listed, noSuchColumn, withUniqueNames } from "./names";
import { NumberList } from "./number-list";

const MAX_SENSORS = 10_000;

interface Sensor {
  /** Its cell in each of the key columns. */
  keys: string[];
  unit: string | undefined;
  rowCount: number;
}

/** One column of values of one sensor. */
export interface SensorSeries extends ColumnLabel {
  sensor: number;
  /** The sensor's own name, which `name` holds along with the column's where there are several. */
  sensorName: string;
  column: ValueColumn;
}

export class SensorIndex {
  private readonly sensors: Sensor[] = [];
  private readonly byKey = new Map<string, number>();
  private readonly rows: NumberList;

  constructor(
    private readonly keyNames: string[],
    capacity: number,
  ) {
    this.rows = new NumberList(capacity);
  }

  get count(): number {
    return this.sensors.length;
  }

  /** Notes the sensor of the next row, and gives its number. */
  add(keys: string[], unit: string | undefined): number {
    const key = keys.join("\n");
    let index = this.byKey.get(key);
    if (index === undefined) {
      if (this.sensors.length === MAX_SENSORS)
        throw badInput(`The column ${describe(this.keyNames[0])} names more than ${MAX_SENSORS} sensors. Send fewer.`);
      this.byKey.set(key, (index = this.sensors.push({ keys, unit, rowCount: 0 }) - 1));
    }
    this.sensors[index].rowCount++;
    this.rows.push(index);
    return index;
  }

  /** Each sensor's part of each column, where it has any value. They are named by the keys in which sensors differ. */
  series(columns: ValueColumn[]): SensorSeries[] {
    const { sensors } = this;
    const rows = this.rows.view();
    const differing = this.keyNames.flatMap((_, key) =>
      sensors.some(({ keys }) => keys[key] !== sensors[0].keys[key]) ? [key] : [],
    );
    // One key is enough where it tells all apart, as a sensor's id does beside its room.
    const telling = differing.find((key) => new Set(sensors.map(({ keys }) => keys[key])).size === sensors.length);
    const used = telling === undefined && differing.length > 0 ? differing : [telling ?? 0];
    const filled = columns.map(({ values }) => {
      const hasValues = new Uint8Array(sensors.length);
      for (let row = 0; row < rows.length; row++) if (!Number.isNaN(values[row])) hasValues[rows[row]] = 1;
      return hasValues;
    });
    const series = sensors.flatMap(({ keys, unit }, sensor) => {
      const parts = used.map((key) => (/^\d+$/.test(keys[key]) ? `${this.keyNames[key]} ${keys[key]}` : keys[key]));
      const sensorName = parts.filter(Boolean).join(" ");
      return columns.flatMap((column, i) => {
        const name = columns.length > 1 ? `${sensorName} ${column.name}` : sensorName;
        return filled[i][sensor] ? [{ name, unit: unit || column.unit, sensor, sensorName, column }] : [];
      });
    });
    return withUniqueNames(series) as SensorSeries[];
  }

  /** The items of a column of the whole table that belong to one sensor. */
  partOf(values: Float64Array, sensor: number): Float64Array {
    const rows = this.rows.view();
    const part = new Float64Array(this.sensors[sensor].rowCount);
    for (let row = 0, count = 0; row < rows.length; row++) if (rows[row] === sensor) part[count++] = values[row];
    return part;
  }

  /** Refuses a wide table of these that would not fit. At worst no two sensors share an x. */
  requireRoom(chosen: SensorSeries[], mostColumns: number): void {
    const advice = 'Name fewer in "Y columns".';
    if (chosen.length > mostColumns)
      throw badSetting(`The table has ${chosen.length} sensors, too many to take all. ${advice}`);
    requireMemory(8 * this.rows.length * (chosen.length + 4), "A column for each sensor", advice);
  }
}

/** The series that a list of names asks for. A sensor's name stands for all its columns. */
export function chooseSeries(series: SensorSeries[], names: string[], columns: string): SensorSeries[] {
  const chosen = names.flatMap((name) => {
    const index = findNamed(name, series);
    const matches = index === undefined ? series.filter(({ sensorName }) => sensorName === name) : [series[index]];
    if (matches.length === 0) throw noSuchColumn(name, `${columns}, and the sensors ${listed(series)}`);
    return matches;
  });
  return [...new Set(chosen)];
}
