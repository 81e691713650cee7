// The official client, held to one node and to a channel of ours. ADR 7 lists the defects that make that necessary.

import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import { EventStoreDBClient } from '@eventstore/db-client';
import gossipService from '@eventstore/db-client/generated/gossip_grpc_pb.js';
import type { MemberInfo } from '@eventstore/db-client/generated/gossip_pb.js';
import shared from '@eventstore/db-client/generated/shared_pb.js';
import grpc from '@grpc/grpc-js';
import { messageOf } from '../../../errors.ts';
import { type Address, badAddress, hostNameOf } from './address.ts';
import { NoAnswer } from './failures.ts';

function securityFor(address: Address, host: string): grpc.ChannelCredentials {
  if (!address.tls) return grpc.credentials.createInsecure();
  try {
    const [authority, key, certificate] = [address.tlsCAFile, address.userKeyFile, address.userCertFile].map((path) =>
      path === undefined ? null : readFileSync(path),
    );
    return grpc.credentials.createSsl(authority, key, certificate, {
      rejectUnauthorized: address.tlsVerifyCert,
      checkServerIdentity: (_, presented) => checkServerIdentity(hostNameOf(host), presented),
    });
  } catch (error) {
    throw badAddress(
      `tlsCAFile, userCertFile and userKeyFile must be PEM files that can be read (${messageOf(error)})`,
    );
  }
}

function channelOptions({ tls, keepAliveInterval, keepAliveTimeout }: Address, host: string): grpc.ChannelOptions {
  return {
    ...(keepAliveInterval > 0 && { 'grpc.keepalive_time_ms': keepAliveInterval }),
    ...(keepAliveTimeout > 0 && { 'grpc.keepalive_timeout_ms': keepAliveTimeout }),
    // Node refuses an address as the name in a TLS greeting. The certificate is still held to the address.
    ...(tls &&
      isIP(hostNameOf(host)) && { 'grpc.ssl_target_name_override': 'localhost', 'grpc.default_authority': host }),
    'grpc.max_receive_message_length': 17 * 2 ** 20,
    // A page arrives while this thread is busy with the one before.
    'grpc-node.flow_control_window': 8 * 2 ** 20,
    // A shared connection would outlive the node being given up.
    'grpc.use_local_subchannel_pool': 1,
    'grpc.enable_retries': 0,
    'grpc.enable_channelz': 0,
  };
}

export class Node extends EventStoreDBClient {
  private readonly security: grpc.ChannelCredentials;
  private readonly channel: grpc.Channel;
  private readonly waiting = new Set<(error: Error) => void>();

  protected override getChannel = async (): Promise<grpc.Channel> => this.channel;
  /** Without the server's optional features the client takes the classic append, which keeps to its deadline. */
  protected override supports = async (): Promise<boolean> => false;

  constructor(
    readonly address: Address,
    readonly host: string,
    /** Whether it must refuse every call unless it is the leader. */
    readonly mustLead: boolean,
  ) {
    const { connectionName, defaultDeadline, tls, credentials } = address;
    super(
      { endpoint: host, connectionName, defaultDeadline, throwOnAppendFailure: false },
      { insecure: !tls },
      tls ? credentials : undefined,
    );
    this.security = securityFor(address, host);
    this.channel = new grpc.Channel(host, this.security, channelOptions(address, host));
  }

  /** The call's result, unless the node is closed first. */
  unlessClosed<T>(call: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      void call.then(resolve, reject).finally(() => this.waiting.delete(reject));
    });
  }

  /** The cluster's living members, as this node sees them. The client has no call for that, so this uses its stubs. */
  members(): Promise<MemberInfo[]> {
    const client = new gossipService.GossipClient(this.host, this.security, { channelOverride: this.channel });
    const options = this.callArguments({ requiresLeader: this.mustLead, deadline: this.address.gossipTimeout });
    return new Promise((resolve, reject) => {
      const call = client.read(new shared.Empty(), ...options, (error, info) =>
        error ? reject(error) : resolve(info.getMembersList().filter((member) => member.getIsAlive())),
      );
      this.waiting.add(() => call.cancel());
    });
  }

  close(): void {
    for (const reject of this.waiting) reject(new NoAnswer('the connection was given up'));
    this.dispose().catch(() => {});
    this.channel.close();
  }
}
