import { RowmarkError } from './failure.js';

export function cancelled(): RowmarkError {
  return new RowmarkError('cancelled', 'The parse was stopped before its end.');
}
