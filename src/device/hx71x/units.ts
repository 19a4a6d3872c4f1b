// Bundled into the editor too, so it uses nothing of Node.

const GRAMS_A_NEWTON = 1000 / 9.80665;
const GRAMS_A_POUND = 453.59237;

/**
 * Each unit's size in pascals or in grams. The columns of mercury and water are the conventional ones. A force is the
 * weight of a mass under standard gravity, so that a thrust stand can be calibrated with weights.
 */
const FAMILIES: Record<string, number>[] = [
  {
    ...{ Pa: 1, hPa: 100, kPa: 1000, mbar: 100, bar: 1e5, psi: 6894.757293168, mmHg: 133.322387415, cmH2O: 98.0665 },
    ...{ MPa: 1e6, atm: 101_325, inHg: 3386.388640341, mmH2O: 9.80665, inH2O: 249.08891 },
  },
  {
    ...{ mg: 0.001, g: 1, kg: 1000, oz: 28.349523125, lb: GRAMS_A_POUND },
    ...{
      N: GRAMS_A_NEWTON,
      kgf: 1000,
      lbf: GRAMS_A_POUND,
      gf: 1,
      mN: GRAMS_A_NEWTON / 1000,
      kN: 1000 * GRAMS_A_NEWTON,
    },
  },
];

export const PHYSICAL_UNITS = FAMILIES.flatMap((family) => Object.keys(family));

const OTHER_SPELLINGS = {
  g: "gr grs gm gms gram grams gramm gramme grammes gramos gramas grammi г гр 克",
  kg: "kgs kilo kilos kilogram kilograms кг 千克 公斤",
  lb: "lbs pound pounds",
  oz: "ounce ounces",
  N: "newton newtons",
  Pa: "pascal pascals па",
  kPa: "кпа",
};

const SPELLINGS = new Map([
  ...PHYSICAL_UNITS.map((unit) => [unit.toLowerCase(), unit] as const),
  ...Object.entries(OTHER_SPELLINGS).flatMap(([unit, all]) => all.split(" ").map((other) => [other, unit] as const)),
]);

/** A unit of mass, force or pressure as we spell it, or undefined for any other word. */
export function physicalUnit(word: string): string | undefined {
  return SPELLINGS.get(word.toLowerCase());
}

/** A known unit as we spell it. Any other, such as litres, is the user's own and stays as it is. */
export function spellUnit(unit: string): string {
  return physicalUnit(unit.trim()) ?? unit.trim();
}

/** What to multiply by to convert a value, or undefined where the units measure different things. */
export function unitFactor(from: string, to: string): number | undefined {
  if (from === to) return 1;
  const family = FAMILIES.find((sizes) => Object.hasOwn(sizes, from) && Object.hasOwn(sizes, to));
  return family && family[from] / family[to];
}
