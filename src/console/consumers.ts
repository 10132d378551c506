import type { Checkpoint, Job } from '../client/index.js';
import { element, fill } from './dom.js';
import { digits, percent, timeOf, visible } from './format.js';
import { linkTo } from './route.js';

/** How the client names the checkpoint of a partition. */
const PARTITION_SUFFIX = /@(\d+)-(\d+)$/;

/** Shows each checkpoint as a progress bar over the file. */
export class Consumers {
  readonly element = element('section', { class: 'card', 'aria-label': 'Consumers' });
  #shown = '';

  show(job: Job, checkpoints: Checkpoint[]): void {
    const size = Math.max(job.size, job.upload?.length ?? 0);
    const state = JSON.stringify([size, checkpoints]);
    if (state === this.#shown) return;
    this.#shown = state;
    const hint =
      checkpoints.length > 0
        ? 'How far each has come along the file'
        : 'None yet. One appears here with its first checkpoint.';
    fill(
      this.element,
      element('header', {}, element('h2', {}, 'Consumers'), element('span', { class: 'faint' }, hint)),
      checkpoints.length > 0 &&
        element(
          'ul',
          { class: 'consumers' },
          checkpoints.map((each) => consumerLine(job.id, size, each)),
        ),
    );
  }
}

function consumerLine(job: string, size: number, { consumer, offset, updatedAt }: Checkpoint): HTMLElement {
  const [from = 0, to = size] = PARTITION_SUFFIX.exec(consumer)?.slice(1).map(Number) ?? [];
  const length = Math.max(0, to - from);
  const done = Math.max(0, Math.min(offset - from, length));
  const bar = element('progress', { max: length || 1, value: length ? done : 1, 'aria-label': consumer });
  if (size > 0) Object.assign(bar.style, { marginLeft: `${(100 * from) / size}%`, width: `${(100 * length) / size}%` });
  const link = {
    href: linkTo({ job, from: offset }),
    title: updatedAt ? `Moved ${timeOf(updatedAt)}` : undefined,
    'data-key': consumer,
  };
  return element(
    'li',
    {},
    element('span', { class: 'name', title: consumer }, visible(consumer)),
    element('div', { class: 'track' }, bar),
    element('span', {}, percent(done, length)),
    element('a', link, `at ${digits(offset)}`),
  );
}
