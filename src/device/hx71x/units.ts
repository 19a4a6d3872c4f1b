// Bundled into the editor too, so it uses nothing of Node.

/** Each unit's size in pascals or in grams. The columns of mercury and water are the conventional ones. */
const FAMILIES: Record<string, number>[] = [
  { Pa: 1, hPa: 100, kPa: 1000, mbar: 100, bar: 1e5, psi: 6894.757293168, mmHg: 133.322387415, cmH2O: 98.0665 },
  { mg: 0.001, g: 1, kg: 1000, oz: 28.349523125, lb: 453.59237 },
];

export const PHYSICAL_UNITS = FAMILIES.flatMap((family) => Object.keys(family));

/** A known unit as we spell it. Any other, such as litres, is the user's own and stays as it is. */
export function spellUnit(unit: string): string {
  const plain = unit.trim().replace(/^lbs$/i, "lb");
  return PHYSICAL_UNITS.find((known) => known.toLowerCase() === plain.toLowerCase()) ?? plain;
}

/** What to multiply by to convert a value, or undefined where the units measure different things. */
export function unitFactor(from: string, to: string): number | undefined {
  if (from === to) return 1;
  const family = FAMILIES.find((sizes) => Object.hasOwn(sizes, from) && Object.hasOwn(sizes, to));
  return family && family[from] / family[to];
}
