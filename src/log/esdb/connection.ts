import { setTimeout } from 'node:timers/promises';
import { EventStoreDBClient } from '@eventstore/db-client';
import { messageOf, NovateError, StoreError } from '../../errors.ts';
import { type Address, badAddress } from './address.ts';
import { isTransient, needsNewClient } from './failures.ts';

/** The pauses between these add up to nine seconds, which is meant to outlast an election. */
export const ATTEMPTS = 10;
const FIRST_PAUSE_MILLISECONDS = 50;
const LONGEST_PAUSE_MILLISECONDS = 2000;

function newClient({ connectionString }: Address): EventStoreDBClient {
  try {
    return EventStoreDBClient.connectionString(connectionString);
  } catch (error) {
    throw badAddress(messageOf(error));
  }
}

/** The client, and the retrying that it does not do. */
export class Connection {
  private client: EventStoreDBClient;
  private closed = false;

  constructor(
    private readonly address: Address,
    private readonly attempts: number,
  ) {
    this.client = newClient(address);
  }

  /** `call` must be safe to repeat. */
  async persist<T>(
    doing: 'read' | 'write',
    call: (client: EventStoreDBClient) => Promise<T>,
    attempts = this.attempts,
  ): Promise<T> {
    const failure = (problem: string, cause?: unknown): StoreError =>
      new StoreError(`cannot ${doing} the log ${this.address.name}: ${problem}`, { cause });
    for (let attempt = 1; !this.closed; attempt++) {
      const { client } = this;
      try {
        return await call(client);
      } catch (error) {
        if (error instanceof NovateError) throw error;
        if (!isTransient(error)) throw failure(messageOf(error), error);
        if (needsNewClient(error) && client === this.client) this.client = newClient(this.address);
        if (attempt >= attempts) {
          const doubt = doing === 'write' ? ' The last append may or may not have been recorded.' : '';
          throw failure(`gave up after ${attempt} attempts (${messageOf(error).trim()}).${doubt}`, error);
        }
      }
      await setTimeout(Math.min(FIRST_PAUSE_MILLISECONDS * 2 ** (attempt - 1), LONGEST_PAUSE_MILLISECONDS));
    }
    throw failure('it has been closed');
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.client.dispose();
  }
}
