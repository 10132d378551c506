import { arch, availableParallelism, cpus, totalmem, type } from 'node:os';
import { GiB } from './units.js';

export function describeMachine(): string {
  const processor = cpus()[0]?.model.trim() ?? 'unknown processor';
  const memory = `${Math.round(totalmem() / GiB)} GiB`;
  return `Machine: ${processor}, ${availableParallelism()} cores, ${memory}, ${type()} ${arch()}, Node ${process.version}.`;
}

export function section(title: string, ...paragraphs: string[]): string {
  return [`## ${title}`, ...paragraphs].join('\n\n');
}

/** A Markdown table of labels in the first column and figures in the rest. */
export function table(headings: string[], rows: string[][]): string {
  const alignment = headings.map((_, column) => (column === 0 ? '---' : '---:'));
  return [headings, alignment, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function figure(value: number, decimals = 0): string {
  return value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function times(ratio: number): string {
  return `${figure(ratio, 2)}×`;
}

export function percent(share: number): string {
  return `${figure(100 * share)}%`;
}

export function progress(message: string): void {
  console.error(`… ${message}`);
}
