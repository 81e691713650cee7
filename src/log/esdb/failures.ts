// Which failures are worth another try.
import { NotLeaderError, UnavailableError } from '@eventstore/db-client';
import { codeOf, messageOf } from '../../errors.ts';

/** The server went quiet, or ended a read before it had given what it holds. */
export class NoAnswer extends Error {}

/**
 * gRPC's Cancelled, DeadlineExceeded, Aborted (the server's own timeout), Internal (a reset stream) and Unavailable.
 * Codes are compared, not classes, because the client lets some errors through unconverted.
 */
const TRANSIENT_CODES = ['1', '4', '10', '13', '14'];

/** The client reconnects by itself only when it is told that a node is gone or is not the leader. */
export const needsNewClient = (error: unknown): boolean =>
  error instanceof NoAnswer ||
  codeOf(error) === '4' ||
  /^(Failed to discover|Channel has been shut down)/.test(messageOf(error));

/** After any of these, an append may or may not have been written. */
export const isTransient = (error: unknown): boolean =>
  needsNewClient(error) ||
  error instanceof NotLeaderError ||
  error instanceof UnavailableError ||
  TRANSIENT_CODES.includes(codeOf(error) ?? '');
