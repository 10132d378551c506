import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readSample } from '../../../src/engine/input/sample.js';
import { prepend } from '../../../src/engine/input/source.js';
import { readBatches } from '../../../src/loads/write/batches.js';
import { resolvePlan } from '../../../src/plan/plan.js';
import { type Notation, notationRewriter } from '../../../src/plan/values/notation.js';
import { BadValue } from '../../../src/plan/values/value.js';
import { engineWith } from '../../support/engine.js';

const engine = engineWith({ workers: 1 });

const drawJoined = (...parts: string[][]) =>
  fc
    .sample(fc.tuple(...parts.map((each) => fc.constantFrom(...each))), { seed: 11, numRuns: 1500, unbiased: true })
    .map((drawn) => drawn.join(''));

const PARTS = ['0', '2', '02', '4', '12', '13', '29', '31', '32', '69', '2024', '123'];
const DATES = ['/', '.', '-'].flatMap((mark) =>
  drawJoined(
    PARTS,
    [mark],
    PARTS,
    [mark, mark, mark, '/'],
    [...PARTS, '1900', '2023', '20245'],
    ['', '', '', ' ', ' 10:30', ' 1:30 PM', ' 1:30\u202fPM', 'T10:30Z', ' BC', ' 10:30:00.123456789+02:00', ':1'],
  ),
);

const GROUPS = ['', '', '', '.234', ',234', '.5', ',50', ' 234', '.', ',2345'];
const NUMBERS = drawJoined(
  ['', '', '-', '+'],
  ['0', '1', '12', '123', '1234', '007', '', '9'.repeat(33)],
  GROUPS,
  GROUPS,
  ['', '', '', '', 'e5', 'E-12', 'e', 'e+', 'e1234', 'x'],
);

const NOTATIONS: Notation[] = [
  ...([undefined, 'dmy', 'mdy', 'ymd'] as const).map((order) => ({ of: 'date' as const, order })),
  { of: 'date', collectsEvidence: true },
  { of: 'number' },
  { of: 'number', collectsEvidence: true },
  { of: 'number', decimalChar: '.' },
  { of: 'number', decimalChar: '.', groupChar: ',' },
  { of: 'number', decimalChar: ',', groupChar: '.' },
  { of: 'number', decimalChar: ',', groupChar: ' ' },
];

test.each(NOTATIONS)('the kernel rewrites a cell as the host does: %j', async (notation) => {
  const cells = notation.of === 'date' ? DATES : NUMBERS;
  const file = Buffer.from(`id|cell\n${cells.map((cell, id) => `${id}|${cell}\n`).join('')}`);
  const { layout } = await readSample(
    prepend(file),
    { header: true, delimiter: '|' },
    engine.settings,
    engine.preparer,
  );
  const plan = resolvePlan(layout, {});
  plan.columns[1].rule = { type: 'string', notation };
  const input = { engine, plan, size: file.length, read: (start: number) => prepend(file.subarray(start)) };
  let written = '';
  for await (const { pieces } of readBatches(input, layout.dataStart, false)) written += Buffer.concat(pieces);

  const rewrite = notationRewriter(notation);
  const expected = cells.flatMap((cell, id) => {
    const text = rewrite(cell);
    return text instanceof BadValue ? [] : `${id},${text ?? ''}`;
  });
  expect(expected.length).toBeGreaterThan(50);
  expect(written.replaceAll('"', '').trimEnd().split('\n')).toEqual(expected);
});
