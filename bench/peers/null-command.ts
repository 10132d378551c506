// Parses nothing: it reads a file, and writes a given number of bytes to standard output.
import { openSync, readSync, writeSync } from 'node:fs';
import { MiB } from '../harness/units.js';

const [input = '', outputBytes] = process.argv.slice(2);
const file = openSync(input, 'r');
const buffer = Buffer.alloc(MiB);
while (readSync(file, buffer) > 0);
for (let left = Number(outputBytes); left > 0; ) left -= writeSync(1, buffer, 0, Math.min(left, buffer.length));
