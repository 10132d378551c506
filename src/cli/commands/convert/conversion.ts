import { fstatSync, statSync } from 'node:fs';
import { Engine } from '../../../engine/engine.js';
import { openFormat } from '../../../engine/open-format.js';
import { RowmarkError } from '../../../failures/failure.js';
import type { EngineSettings } from '../../../plan/settings.js';
import { canReadTwice, openInput, sizeOfInput } from '../../input.js';
import { type Destination, refuseBinaryOnTerminal, writeOutput } from '../../output.js';
import { destinationOf } from './destination.js';
import type { ConvertRequest } from './request.js';

export async function convert(request: ConvertRequest, settings: EngineSettings): Promise<void> {
  const destination = await destinationOf(request.output);
  if (destination.isStandardOutput) {
    refuseBinaryOnTerminal(request.options, 'Name an OUT, or redirect it.');
    refuseRedirectToInput(request.input);
  }
  const engine = new Engine(settings);
  try {
    await run(engine, request, destination);
  } catch (error) {
    const isLateKey = error instanceof RowmarkError && error.code === 'late_key';
    if (!isLateKey || !destination.isAtomic || !canReadTwice(request.input)) throw error;
    // Most JSON shows all its keys in the sample, so only a file that does not is read again.
    await run(engine, { ...request, prescanPath: request.input }, destination);
  } finally {
    await engine.close();
  }
}

async function run(engine: Engine, request: ConvertRequest, destination: Destination): Promise<void> {
  const size = sizeOfInput(request.input);
  engine.pool.expectOneInput(size);
  const source = await openInput(request.input);
  const parse = await openFormat(engine, source, request);
  await writeOutput(parse, destination, size);
}

function refuseRedirectToInput(input: string): void {
  const [from, to] = [input === '-' ? fstatSync(0) : statSync(input), fstatSync(1)];
  if (to.isFile() && from.dev === to.dev && from.ino === to.ino) {
    throw new RowmarkError(
      'invalid_option',
      'Standard output is the input file. To convert in place, name it as OUT too.',
    );
  }
}
