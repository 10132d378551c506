import { Random } from './random.js';
import type { Workload } from './workload.js';

const COLUMNS = Array.from({ length: 40 }, (_, index) => `feature_${index + 1}`);

/** 40 measurements. Each column has its own scale and precision, and some are signed. */
export const floats: Workload = {
  name: 'floats',
  columns: COLUMNS,
  types: Object.fromEntries(COLUMNS.map((name) => [name, 'number'])),
  rows() {
    const random = new Random(0x3c6ef372);
    const shapes = COLUMNS.map(() => ({
      scale: 10 ** random.between(0, 3),
      digits: random.between(5, 10),
      shift: random.chance(0.4) ? 0.5 : 0,
    }));
    return () => shapes.map(({ scale, digits, shift }) => ((random.fraction() - shift) * scale).toPrecision(digits));
  },
};
