// How a subscriber can tell that the history has changed, as it has after a restore.

import { HistoryChangedError, InputError, NotFoundError } from '../errors.ts';
import type { Log } from '../log/log.ts';
import type { Tip } from '../log/stores/store.ts';

/** Only a part of the hash. With all of it, a member could test guesses at the next event, which it may not be allowed to see. */
const DIGITS = 16;

export const checkOf = ({ hash }: Pick<Tip, 'hash'>): string => hash.slice(0, DIGITS);

export const checkAt = async (log: Log, position: number): Promise<string> => checkOf(await log.tipAt(position));

/** With no check, there is nothing to hold the log to. */
export async function holdToCheck(log: Log, position: number, check: string | undefined): Promise<void> {
  if (check === undefined) return;
  if (!/^[0-9a-f]{16}$/i.test(check))
    throw new InputError(`a check is ${DIGITS} hexadecimal digits, as an event gives it`);
  if (position === 0 && /[^0]/.test(check))
    throw new InputError('a check goes with the position of its event, as after');
  if (position < log.first)
    throw new NotFoundError(`position ${position} lies before the start of this export, ${log.first}`);
  if (position > (await log.end()) || (await checkAt(log, position)) !== check.toLowerCase())
    throw new HistoryChangedError(position);
}
