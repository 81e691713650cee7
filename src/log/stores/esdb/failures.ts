// Which failures are worth another try, and what each means to the user.

import { connect } from 'node:tls';
import { NotLeaderError, StreamDeletedError } from '@eventstore/db-client';
import grpc from '@grpc/grpc-js';
import { codeOf, messageOf } from '../../../errors.ts';
import type { Address } from './address.ts';
import { hostNameOf } from './address.ts';

const { status } = grpc;

/** The server went quiet, or ended a read before it had given what it holds. */
export class NoAnswer extends Error {}

export class NoLeader extends Error {}

/** Aborted is the server's own timeout, and Internal a stream that was reset. */
const TRANSIENT = [status.CANCELLED, status.DEADLINE_EXCEEDED, status.ABORTED, status.INTERNAL, status.UNAVAILABLE];

/** OpenSSL's words, which gRPC passes on as a server that is unavailable. */
const TLS_FAULTS: [RegExp, string][] = [
  [
    /self.signed|unable.to.(verify|get)/i,
    "the server's certificate is from an authority that is not known here. Name that authority's certificate with tlsCAFile",
  ],
  [/altnames/i, "the server's certificate is for another host. Use a name or address that it lists"],
  [/has.expired|not.yet.valid/i, "the server's certificate is out of date. Renew it, or check this machine's clock"],
  [/wrong.version.number|packet.length.too.long/i, 'the server does not use TLS. If that is meant, add tls=false'],
  [
    /alert.(certificate|unknown.ca|bad.cert)/i,
    'the server wants a client certificate that it trusts. Give userCertFile and userKeyFile',
  ],
];

const tlsFault = (error: unknown): string | undefined =>
  TLS_FAULTS.find(([words]) => words.test(messageOf(error)))?.[1];

const isNotLeader = (error: unknown): boolean => error instanceof NoLeader || error instanceof NotLeaderError;

/** After any of these, an append may or may not have been written. */
export const isTransient = (error: unknown): boolean =>
  error instanceof NoAnswer ||
  isNotLeader(error) ||
  /^Channel has been shut down|write after end/.test(messageOf(error)) ||
  (TRANSIENT.includes(Number(codeOf(error))) && !tlsFault(error));

/** A server that wants TLS merely hangs up on a client without, so the only way to know is to try. Nothing is sent. */
function greetsInTls(host: string): Promise<boolean> {
  const port = Number(host.slice(host.lastIndexOf(':') + 1));
  const socket = connect({ host: hostNameOf(host), port, rejectUnauthorized: false, timeout: 1000 });
  return new Promise<boolean>((resolve) => {
    socket.on('secureConnect', () => resolve(true));
    for (const event of ['error', 'timeout', 'close']) socket.on(event, () => resolve(false));
  }).finally(() => socket.destroy());
}

/** The cause and the remedy. */
export async function explain(error: unknown, address: Address, doing: 'read' | 'write'): Promise<string> {
  const code = Number(codeOf(error));
  if (code === status.UNAUTHENTICATED)
    return 'the server refused the user name or password. Correct them in the URL, with any @, / or ? percent-encoded';
  if (code === status.PERMISSION_DENIED) {
    return address.tls && (address.credentials || address.userCertFile)
      ? `this user has no right to ${doing} the stream. Use one that has, or add it to $${doing[0]} in the stream's $acl`
      : 'the server wants a user name and password. Put user:password@ in the URL, over TLS';
  }
  if (error instanceof StreamDeletedError)
    return 'the stream has been deleted for good, and its name cannot be used again. Copy a backup to another stream';
  if (isNotLeader(error) || /Server Is Not Ready|No leader/i.test(messageOf(error))) {
    const forReaders = doing === 'read' ? ', or add nodePreference=follower to read from any that answers' : '';
    return `the cluster has no leader. Bring more than half of its nodes up${forReaders}`;
  }
  if (!isTransient(error)) return tlsFault(error) ?? messageOf(error).trim();
  if (code === status.ABORTED) return 'the server timed out. Check that more than half of its nodes are up';
  if (/ECONNREFUSED/.test(messageOf(error)))
    return 'nothing listens there. Start the server, or correct the host and port';
  if (/Name resolution failed/.test(messageOf(error))) return 'the host name is not known. Correct it in the URL';
  if (!address.tls && (await greetsInTls(address.hosts[0])))
    return 'the server uses TLS. Take tls=false out of the URL';
  return `the server does not answer (${messageOf(error).trim()}). Check that it is up`;
}
