import { expect, test } from 'vitest';
import { describeWarning, withFlags } from '../../src/cli/terminal/messages.js';
import { runCommand } from '../support/service.js';

const REPORT = 'Stock on Monday\n\nid,name,size\n1,a,5\n,,\n2,b,6\n3,c,7\n';

test.each([
  [['parse', '-']],
  [['parse', '-', '--bare']],
  [['parse', '-', '--format', 'json']],
  [['parse', '-', '--format', 'report']],
  [['parse', '-', '--format', 'csv']],
  [['convert', '-', '--format', 'ndjson', '--bare', 'false']],
])('prints each warning once, with its position and flag: %j', async (words) => {
  const { code, stderr } = await runCommand(words, REPORT);
  expect([code, ...stderr.trimEnd().split('\n')]).toEqual([
    0,
    expect.stringMatching(/^rowmark: warning: .*skipLines=0\. \[--skip-lines 0\] \(titles_skipped\)$/),
    expect.stringMatching(/^rowmark: warning: At offset 36: .* \[--blank-rows keep\] \(blank_rows: 1\)$/),
  ]);
});

test.each([
  ['Pass types=human to read "a \\" limit=3".', ' [--types human]'],
  ['Column "skipLines=0" is odd.', ''],
  ['Set sslmode=require, or constructor=1.', ''],
  ['Pass header=false; if not, header=true.', ' [--header false | --header true]'],
  ['Pass midTable=bom,header.', ' [--mid-table bom,header]'],
  ['If they separate fields, pass delimiter=";".', " [--delimiter ';']"],
  [`If they should, pass quote='"'.`, ` [--quote '"']`],
])('adds flags only for the options that a message names itself: %s', (message, flags) => {
  expect(withFlags(message)).toBe(message + flags);
});

test('says that the position of several records is that of the first', () => {
  expect(describeWarning({ code: 'c', message: 'M.', count: 2, start: 0 })).toBe('First at offset 0: M. (c: 2)');
});

test('inspect shows units, and the footer and warnings that lie past the preview', async () => {
  const rows = Array.from({ length: 30 }, (_, index) => `item ${index},$${index}.50\n`).join('');
  const file = `name,price\n${rows},\nlast,$1.00\nPrinted by the till,\n`;
  const words = ['inspect', '-', '--types', 'human', '--skip-footer', '1'];
  const { stdout } = await runCommand([...words, '--table'], file);
  expect(stdout).toMatch(/^price +number \(\$\) /m);
  expect(stdout).toContain('Footer, line 34: Printed by the till\n');
  expect(stdout).toContain('(blank_rows: 1)');
  expect(JSON.parse((await runCommand(words, file)).stdout)).toMatchObject({
    preview: { length: 20 },
    footer: [{ start: file.indexOf('Printed'), end: file.length, line: 34 }],
  });
});
