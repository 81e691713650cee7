import { randomUUID } from 'node:crypto';
import { afterAll } from '@jest/globals';
import { parseAddress } from '../../src/log/esdb/address.ts';
import { EsdbStore } from '../../src/log/esdb/esdb-store.ts';
import { storeContract } from '../log/store-contract.ts';
import { StandIn } from './stand-in.ts';

const real = process.env.NOVATE_TEST_ESDB_URL;
const standIn = real ? undefined : await StandIn.start();
afterAll(() => standIn?.stop());

storeContract(real ? 'EventStoreDB' : 'stand-in EventStoreDB', () => {
  const address = { ...parseAddress(real || standIn.url()), stream: `novate-test-${randomUUID()}` };
  return () => EsdbStore.open(address);
});
