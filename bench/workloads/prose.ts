import { Random } from './random.js';
import type { Workload } from './workload.js';

const WORDS = `the to a and of you your in is it for on that with can we if or this be from will not are when have
  an at order account after before please then open settings payment delivery days email page change select
  refund address password card within support team new again check send receive invoice subscription cancel
  download available message number customer update problem usually business automatically confirmation
  contact return item store price month device browser history security code link shipping tracking discount
  don't it’s 24/7 €25 — café résumé naïve Zürich São C:\\Users https://example.com/help`.split(/\s+/);
const EMOJI = ['🙂', '👍', '🎉', '😗', '📦', '❤️', '✅', '👩‍💻', '🇸🇪'];
const TOPICS = ['Billing', 'Orders', 'Shipping, returns', 'Account', 'Privacy', 'Gift cards'];
const OPENINGS = ['How do I', 'Why does', 'Can I', 'What happens if', 'Where is'];

function phrase(random: Random, least: number, most: number): string {
  let text = random.pickCommon(WORDS);
  for (let left = random.between(least, most) - 1; left > 0; left--) text += ` ${random.pickCommon(WORDS)}`;
  return text;
}

function sentence(random: Random): string {
  let text = phrase(random, 4, 12);
  if (random.chance(0.2)) text += ` "${phrase(random, 1, 3)}"`;
  if (random.chance(0.5)) text += `, ${phrase(random, 3, 10)}`;
  text += random.chance(0.1) ? `! ${random.pick(EMOJI)}` : '.';
  return text.charAt(0).toUpperCase() + text.slice(1);
}

function answer(random: Random): string {
  let text = sentence(random);
  for (let left = random.between(0, 11); left > 0; left--) {
    text += random.chance(0.3) ? random.pickCommon(['\n', '\n\n', '\n- ', '\r\n']) : ' ';
    text += sentence(random);
  }
  return text;
}

/** Questions and answers: long quoted cells with commas, line ends, doubled quotes and emoji. */
export const prose: Workload = {
  name: 'prose',
  columns: ['id', 'topic', 'question', 'answer', 'updated'],
  types: { id: 'integer', updated: 'date' },
  rows() {
    const random = new Random(0x2b7e1516);
    let id = 0;
    return () => [
      String(++id),
      random.pickCommon(TOPICS),
      `${random.pick(OPENINGS)} ${phrase(random, 3, 12)}?`,
      answer(random),
      random.timestamp().slice(0, 10),
    ];
  },
};
