/** (b0 + b1·z⁻¹ + b2·z⁻²) / (1 + a1·z⁻¹ + a2·z⁻²). A first-order section has b2 = a2 = 0. */
export interface Section {
  b0: number;
  b1: number;
  b2: number;
  a1: number;
  a2: number;
}

export type Samples = Float32Array | Float64Array;

/** Sections run three at a time: while one waits for its last result, the processor works on the others. */
const FUSED = 3;
const PASS_THROUGH: Section = { b0: 1, b1: 0, b2: 0, a1: 0, a2: 0 };
/** A block stays in the cache from one group of sections to the next. */
const BLOCK_SAMPLES = 2048;
/** A state that decays in silence is cleared here, before it turns subnormal and slows the arithmetic manyfold. */
const NEGLIGIBLE = 1e-200;

/** Three sections with their b0 divided out into one gain, which saves an eighth of the work. */
interface Group {
  gain: number;
  sections: Section[];
}

export function groupsOf(sections: readonly Section[]): Group[] {
  return Array.from({ length: Math.ceil(sections.length / FUSED) }, (_, group) => {
    const members = Array.from({ length: FUSED }, (_, i) => sections[FUSED * group + i] ?? PASS_THROUGH);
    return {
      gain: members.reduce((product, { b0 }) => product * b0, 1),
      sections: members.map(({ b0, b1, b2, a1, a2 }) => ({ b0: 1, b1: b1 / b0, b2: b2 / b0, a1, a2 })),
    };
  });
}

/**
 * Transposed direct form II, over `data[from]`, `data[from + step]`… up to but not `data[to]`.
 * @param at where the group's six values lie in `state`.
 */
function runGroup(
  { gain, sections }: Group,
  state: Float64Array,
  at: number,
  data: Samples,
  from: number,
  to: number,
  step: number,
): void {
  const { b1: pb1, b2: pb2, a1: pa1, a2: pa2 } = sections[0];
  const { b1: qb1, b2: qb2, a1: qa1, a2: qa2 } = sections[1];
  const { b1: rb1, b2: rb2, a1: ra1, a2: ra2 } = sections[2];
  let p1 = state[at];
  let p2 = state[at + 1];
  let q1 = state[at + 2];
  let q2 = state[at + 3];
  let r1 = state[at + 4];
  let r2 = state[at + 5];
  for (let i = from; i !== to; i += step) {
    const x = gain * data[i];
    const p = x + p1;
    p1 = pb1 * x + p2 - pa1 * p;
    p2 = pb2 * x - pa2 * p;
    const q = p + q1;
    q1 = qb1 * p + q2 - qa1 * q;
    q2 = qb2 * p - qa2 * q;
    const r = q + r1;
    r1 = rb1 * q + r2 - ra1 * r;
    r2 = rb2 * q - ra2 * r;
    data[i] = r;
  }
  state[at] = p1;
  state[at + 1] = p2;
  state[at + 2] = q1;
  state[at + 3] = q2;
  state[at + 4] = r1;
  state[at + 5] = r2;
}

/** A cascade of second-order sections that keeps its state from call to call. It works in place. No b0 may be zero. */
export class SectionFilter {
  /** Two values for each section. */
  readonly state: Float64Array;
  private readonly groups: Group[];

  constructor(sections: readonly Section[]) {
    this.groups = groupsOf(sections);
    this.state = new Float64Array(2 * FUSED * this.groups.length);
  }

  /** Sets the state as if the input had always been at `level`, so that a signal starting there causes no transient. */
  reset(level = 0): this {
    let [input, at] = [level, 0];
    for (const { gain, sections } of this.groups) {
      input *= gain;
      for (const { b1, b2, a1, a2 } of sections) {
        const output = input && (input * (1 + b1 + b2)) / (1 + a1 + a2);
        this.state[at++] = output - input;
        this.state[at++] = b2 * input - a2 * output;
        input = output;
      }
    }
    return this;
  }

  process<S extends Samples>(data: S): S {
    for (let from = 0; from < data.length; from += BLOCK_SAMPLES) {
      this.run(data, from, Math.min(data.length, from + BLOCK_SAMPLES), 1);
    }
    return data;
  }

  /** Filters from the last sample to the first. */
  processBackwards<S extends Samples>(data: S): S {
    for (let from = data.length - 1; from >= 0; from -= BLOCK_SAMPLES) {
      this.run(data, from, Math.max(-1, from - BLOCK_SAMPLES), -1);
    }
    return data;
  }

  private run(data: Samples, from: number, to: number, step: number): void {
    const { groups, state } = this;
    for (let i = 0; i < groups.length; i++) runGroup(groups[i], state, 2 * FUSED * i, data, from, to, step);
    for (let i = 0; i < state.length; i++) if (Math.abs(state[i]) < NEGLIGIBLE) state[i] = 0;
  }
}

/** The factor by which one pass through the sections scales a sine. */
export function gainAt(sections: readonly Section[], frequencyHz: number, sampleRateHz: number): number {
  const angle = (2 * Math.PI * frequencyHz) / sampleRateHz;
  const size = (c0: number, c1: number, c2: number): number =>
    Math.hypot((c0 + c2) * Math.cos(angle) + c1, (c0 - c2) * Math.sin(angle));
  return sections.reduce((gain, { b0, b1, b2, a1, a2 }) => (gain * size(b0, b1, b2)) / size(1, a1, a2), 1);
}
