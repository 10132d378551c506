import { parseArgs } from 'node:util';
import { describeMachine } from './harness/report.js';
import type { Settings, Suite } from './harness/suite.js';
import { GiB, MiB } from './harness/units.js';
import { cli } from './suites/cli.js';
import { detection } from './suites/detection.js';
import { encodings } from './suites/encodings.js';
import { formats } from './suites/formats.js';
import { http } from './suites/http.js';
import { jobs } from './suites/jobs.js';
import { kernel } from './suites/kernel.js';
import { library } from './suites/library.js';
import { loads } from './suites/loads.js';
import { memory } from './suites/memory.js';
import { overload } from './suites/overload.js';
import { parquet } from './suites/parquet.js';
import { scaling } from './suites/scaling.js';
import { small } from './suites/small.js';
import { stalls } from './suites/stalls.js';
import { xlsx } from './suites/xlsx.js';

const SUITES = new Map<string, Suite>(
  Object.entries({
    http,
    cli,
    library,
    kernel,
    formats,
    xlsx,
    parquet,
    scaling,
    memory,
    small,
    overload,
    stalls,
    encodings,
    detection,
    jobs,
    loads,
  }),
);

const USAGE = `Usage: npm run bench -- [SUITE...] [options]

Suites (default: all): ${[...SUITES.keys()].join(', ')}

  --mib N      size of each generated file (default 96)
  --cli-mib N  size of the file on the command line (default 512)
  --gib N      size of each stored job (default 5)
  --rows N     rows of the workbook (default 1000000)
  --runs N     timed runs behind each median (default 5)
  --seconds N  length of each autocannon run (default 2, and 60 for overload)

Markdown goes to standard output, and progress to standard error.`;

function wholeNumber(flag: string, text: string, most: number): number {
  const value = Number(text);
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new Error(`--${flag} takes a whole number from 1 to ${most}, not "${text}".`);
}

function findSuite(name: string): Suite {
  const suite = SUITES.get(name);
  if (!suite) throw new Error(`There is no suite "${name}". Choose from ${[...SUITES.keys()].join(', ')}.`);
  return suite;
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      mib: { type: 'string', default: '96' },
      'cli-mib': { type: 'string', default: '512' },
      gib: { type: 'string', default: '5' },
      rows: { type: 'string', default: '1000000' },
      runs: { type: 'string', default: '5' },
      seconds: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return console.log(USAGE);

  const suites = positionals.length > 0 ? positionals.map(findSuite) : [...SUITES.values()];
  const settings: Settings = {
    // A file is held in memory, and so is its UTF-16 copy of twice the size.
    fileBytes: wholeNumber('mib', values.mib, 1024) * MiB,
    commandBytes: wholeNumber('cli-mib', values['cli-mib'], 65_536) * MiB,
    jobBytes: wholeNumber('gib', values.gib, 63) * GiB,
    sheetRows: wholeNumber('rows', values.rows, 1_048_575),
    runs: wholeNumber('runs', values.runs, 100),
    seconds: wholeNumber('seconds', values.seconds ?? '2', 600),
    overloadSeconds: wholeNumber('seconds', values.seconds ?? '60', 600),
  };

  console.log(describeMachine());
  for (const suite of suites) console.log(`\n${await suite(settings)}`);
}

try {
  await main();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
