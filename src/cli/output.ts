// How `parse` and `convert` write their output, with warnings and progress on standard error.

import { type Rendering, render } from '../engine/output/render.js';
import type { Parse } from '../engine/pipeline/parse.js';
import { invalidOption, type Options } from '../plan/options/options.js';
import { OUTPUT_FORMATS } from '../plan/options/output-formats.js';
import { hasSummary } from '../plan/output.js';
import { printRendering, printWarnings } from './terminal/print.js';
import { withProgress } from './terminal/progress.js';

export interface Destination {
  /** Whether a failed `write` leaves nothing behind, so that it can be retried. */
  isAtomic: boolean;
  isStandardOutput: boolean;
  write(rendering: Rendering): Promise<void>;
}

export const STANDARD_OUTPUT: Destination = { isAtomic: false, isStandardOutput: true, write: printRendering };

export function refuseBinaryOnTerminal({ format, compress }: Options, advice: string): void {
  if (process.stdout.isTTY && (compress || (format && OUTPUT_FORMATS[format].isBinary))) {
    throw invalidOption('format', `The output is binary, and would go to the terminal. ${advice}`);
  }
}

/** Closes the parse, also if it fails. */
export async function writeOutput(
  parse: Parse,
  destination: Destination,
  inputBytes: number | undefined,
): Promise<void> {
  try {
    const rendering = render(parse);
    const { plan, rowCounts } = parse;
    // Warnings that the output carries are printed too, as whoever redirects it would not see them.
    const carriesWarnings = hasSummary(plan.output);
    printWarnings(carriesWarnings ? plan.warnings : rendering.earlyWarnings);
    // For JSON input the offsets are those of the translated text, so a percentage of the file's size would be wrong.
    const totalBytes = plan.hasJsonValues ? undefined : inputBytes;
    // Rows on the terminal would mix with the progress bar.
    const isOnTerminal = destination.isStandardOutput && process.stdout.isTTY;
    const parts = isOnTerminal ? rendering.parts : withProgress(rendering.parts, rowCounts, totalBytes);
    await destination.write({ ...rendering, parts });
    printWarnings(carriesWarnings ? rowCounts.summarize(plan.layout.dialect).warnings : rendering.lateWarnings());
  } finally {
    await parse.close();
  }
}
