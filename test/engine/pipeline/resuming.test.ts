import fc from 'fast-check';
import { expect, test } from 'vitest';
import { engineParse, expectAgreement } from '../../support/engine.js';
import { anyFile, cuts, engineSettings, holds } from '../../support/generators.js';
import { referenceParse } from '../../support/reference-parser.js';
import { readRecords } from '../../support/reference-records.js';

const recordsOf = ({ lines }) => lines.slice(1, -1);
const pick = fc.nat(1000);

function boundariesOf(file, options) {
  const { records, firstOffset } = readRecords(file, options, Infinity);
  return [0, firstOffset, ...records.map(({ end }) => end), file.length];
}

test('takes the records that start between from and to, up to limit', () =>
  holds(
    250,
    { file: anyFile, settings: engineSettings, cuts, picks: fc.tuple(pick, pick), limit: fc.option(fc.nat(8)) },
    async ({ file: { hex, options }, settings, cuts, picks, limit }) => {
      const file = Buffer.from(hex, 'hex');
      const boundaries = boundariesOf(file, options);
      const from = boundaries[picks[0] % boundaries.length];
      const ends = [...boundaries, ...boundaries.map((offset) => offset + 1)];
      const to = picks[1] % 3 ? ends[picks[1] % ends.length] : undefined;
      await expectAgreement(file, { ...options, from, to, limit: limit ?? undefined }, settings, cuts);
    },
  ));

test('refuses every from that is no boundary, and names the boundaries around it', () =>
  holds(15, { file: anyFile, settings: engineSettings }, async ({ file: { hex, options }, settings }) => {
    const file = Buffer.from(hex, 'hex').subarray(0, 160);
    for (let from = 0; from <= file.length + 2; from++)
      await expectAgreement(file, { ...options, from, limit: 1 }, settings);
  }));

test('gives each record once when paged by limit and next', () =>
  holds(
    40,
    { file: anyFile, settings: engineSettings, limit: fc.integer({ min: 1, max: 4 }) },
    async ({ file: { hex, options }, settings, limit }) => {
      const file = Buffer.from(hex, 'hex');
      const records = [];
      let skipped = 0;
      for (let summary = { next: 0, done: false }; !summary.done; skipped += summary.skipped) {
        const page = await engineParse(file, { ...options, from: summary.next, limit }, settings);
        records.push(...recordsOf(page));
        summary = page.lines.at(-1).summary;
      }
      const whole = referenceParse(file, options);
      expect(records).toEqual(recordsOf(whole));
      expect(skipped).toBe(whole.lines.at(-1).summary.skipped);
    },
  ));

test('goes on by base from the remaining bytes alone, past 4 GiB too', () =>
  holds(
    120,
    { file: anyFile, settings: engineSettings, pick, shift: fc.constantFrom(0, 2 ** 32 - 200, 99_999_900, 2 ** 51) },
    async ({ file: { hex, options }, settings, pick, shift }) => {
      const file = Buffer.from(hex, 'hex');
      const whole = referenceParse(file, options);
      const records = recordsOf(whole);
      fc.pre(records.length > 0);
      const limit = 1 + (pick % records.length);
      const [{ meta }, ...rest] = (await engineParse(file, { ...options, limit }, settings)).lines;
      const { next, nextLine } = rest.at(-1).summary;

      const resumed = { ...options, column: meta.sourceColumns, base: next + shift, baseLine: nextLine + shift };
      const remaining = await expectAgreement(file.subarray(next), resumed, settings);
      const shifted = ({ start, end, line, ...content }) => ({
        ...content,
        start: start + shift,
        end: end + shift,
        line: line + shift,
      });
      expect(recordsOf(remaining)).toEqual(records.slice(limit).map(shifted));
    },
  ));
